import type { ReactNode } from 'react';
import { FormDialog, SelectField, TextArea } from '@/components/ui';
import { RETURN_CODES } from '@/lib/clearing/files/calls';
import { draftFingerprint } from '@/lib/clearing/judge/draft-answers';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import type { Choice } from '@/lib/clearing/review/file-work';
import { CODE_LABELS } from '@/lib/clearing/files/labels';
import type { FileProps } from './props';
import { isManager } from '../screen';

type Props = Pick<FileProps, 'file' | 'actions'> & { choice?: Choice };

export function mayJudge({ ctx, file }: FileProps): boolean {
  return isManager(ctx) && file.state === 'draft' && file.status === 'taken';
}

export function AcceptDialog({ file, actions, choice }: Props): ReactNode {
  return (
    <FormDialog
      trigger="Accept"
      size="sm"
      title="Accept by hand"
      description="We will owe the amount as billed, whatever accounting arrives later."
      action={actions.judge.bind(null, file.id, 'accept', choice ?? null)}
      submit="Accept as billed"
    >
      <input type="hidden" name="seen" value={draftFingerprint(file)} />
      <TextArea
        name="reason"
        label="Why?"
        hint="For our own record. The partner does not see it."
        required
        maxLength={500}
      />
    </FormDialog>
  );
}

export function RejectDialog({ file, actions, choice, tab }: Props & { tab?: string }): ReactNode {
  return (
    <FormDialog
      trigger="Reject"
      size="sm"
      title="Reject by hand"
      description="The reject goes out when the answer is released."
      action={actions.judge.bind(null, file.id, 'reject', choice ?? null)}
      submit="Reject by hand"
      danger
    >
      <input type="hidden" name="seen" value={draftFingerprint(file)} />
      {tab && <input type="hidden" name="tab" value={tab} />}
      <SelectField
        name="code"
        label="Reason"
        placeholder="Choose a reason"
        required
        options={(file.byCall ? RETURN_CODES : REJECT_CODES).map((value) => ({ value, label: CODE_LABELS[value] }))}
      />
      <TextArea name="reason" label="Why?" hint="The partner reads this in the reject." required maxLength={500} />
    </FormDialog>
  );
}
