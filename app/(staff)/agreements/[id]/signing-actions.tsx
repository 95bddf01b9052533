import type { ReactNode } from 'react';
import { previewOnce, SigningEffects } from '@/components/agreements/signing-effects';
import { PaperFields } from '@/components/agreements/signing-parts';
import { Checkbox, FormDialog } from '@/components/ui';
import { awaitedOf } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { seenOf } from '@/lib/workflows/amending/confirm-preview';
import type { Context } from '@/lib/core/auth/actor';
import { paperAction, proposeAction } from '../actions';

/** They wait for the preview of a backdated version, since they confirm it. */
export async function SigningActions({ ctx, view }: { ctx: Context; view: AgreementView }): Promise<ReactNode> {
  const { pending, names } = view;
  if (!pending) return null;
  const preview = await previewOnce(ctx, view.id);
  const seen = seenOf(view, preview);
  const effects = <SigningEffects view={view} preview={preview} />;
  const awaited = awaitedOf(view);
  const isMultilateral = view.kind === 'multilateral';
  return (
    <>
      <FormDialog
        trigger="Signed on paper"
        title="Record a signature made on paper"
        description={`Once signed, version ${pending.number} never changes.`}
        action={paperAction.bind(null, view.id, seen)}
        submit="Record signature"
      >
        {effects}
        <PaperFields
          awaited={awaited}
          names={names}
          scanHint={`A scan of up to 10 MB.${isMultilateral ? '' : ' The partner can download it.'}`}
        />
        {isMultilateral && (
          <Checkbox
            name="share"
            label="Let the member download it"
            hint="Only for one member’s own copy, which shows no other member."
          />
        )}
      </FormDialog>

      {pending.state === 'draft' && (
        <FormDialog
          trigger="Propose"
          variant="primary"
          title={`Propose version ${pending.number}?`}
          description={`It is signed as soon as it is accepted by ${awaited.map((code) => names[code]).join(', ')}.`}
          action={proposeAction.bind(null, view.id, seen)}
          submit="Send proposal"
        >
          {effects}
        </FormDialog>
      )}
    </>
  );
}
