'use client';
import { useState, type ComponentProps, type ReactNode } from 'react';
import { FormDialog, TextArea, type FormAction } from '@/components/ui';
import type { TakenBack } from '@/lib/workflows/taking-back/take-back';
import { MovesPreview } from './moves-preview';

interface TakeBackDialogProps extends Omit<ComponentProps<typeof FormDialog>, 'wide' | 'danger' | 'onDone'> {
  /** The words on the button that confirms the preview. */
  submit: string;
}

/** Asks why, shows the money that the act would move, and only then does it. Its action calls `runAct`. */
export function TakeBackDialog({ action, submit, children, ...dialog }: TakeBackDialogProps): ReactNode {
  const [preview, setPreview] = useState<TakenBack>();
  const previewOrDo: FormAction = async (form) => {
    const result = await action(form);
    const next = result.ok ? (result.data as TakenBack | undefined) : undefined;
    setPreview(next);
    return next ? { ok: true, isUnfinished: true } : result;
  };
  return (
    <FormDialog
      {...dialog}
      wide
      action={previewOrDo}
      submit={preview ? submit : 'Preview'}
      danger={preview !== undefined}
      onOpen={() => setPreview(undefined)}
    >
      {children && (
        <div className="space-y-4" onChange={() => setPreview(undefined)}>
          {children}
        </div>
      )}
      <TextArea required name="reason" label="Reason" rows={2} maxLength={500} hint="It goes into the audit log." />
      {preview && <input type="hidden" name="shown" value={preview.fingerprint} />}
      <div role="status" className="empty:hidden">
        {preview && <MovesPreview preview={preview} />}
      </div>
    </FormDialog>
  );
}
