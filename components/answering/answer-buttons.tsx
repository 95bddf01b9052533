import { Check, Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { acceptChosen, answerOwnBill, rejectChosen, rejectWhole, sendAnswer } from '@/app/_shared/answers/actions';
import { formatAmount, FormDialog, plural, SelectField, TextArea, TextField } from '@/components/ui';
import type { DraftAnswer } from '@/lib/clearing/answering/draft';
import { WHOLE_FILE_REASONS } from '@/lib/clearing/answering/send-answer';
import type { RejectCode } from '@/lib/clearing/files/documents';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { optionsOf } from '@/lib/core/lists/conditions';
import { add } from '@/lib/core/money/decimal';

const REASONS: Record<RejectCode, string> = {
  UNKNOWN_SESSION: 'We have no record of it',
  USAGE_MISMATCH: 'More usage than we recorded',
  WRONG_RATE: 'Wrong price',
  WRONG_TAX: 'Wrong tax',
  DUPLICATE_SESSION: 'Billed twice',
  NOT_AUTHORIZED: 'The subscriber was not allowed to roam',
};

interface ChoiceProps {
  file: VisibleFile;
  /** The list whose selection is meant, or one session. */
  of: { tab: string } | { record: number };
}

const Meant = ({ of }: Pick<ChoiceProps, 'of'>): ReactNode =>
  Object.entries(of).map(([name, value]) => <input key={name} type="hidden" name={name} value={value} />);

export function RejectSessionsDialog({ file, of }: ChoiceProps): ReactNode {
  return (
    <FormDialog
      trigger="Reject"
      size="sm"
      title="Reject sessions"
      description="Nothing goes out until you send your answer, so you can reject others for another reason."
      action={rejectChosen.bind(null, file.id)}
      submit="Add to the answer"
    >
      <Meant of={of} />
      <SelectField name="code" label="Reason" placeholder="Choose a reason" required options={optionsOf(REASONS)} />
      <TextField
        name="expected"
        label={`What you expect to pay (${file.currency})`}
        hint="For these sessions together, with tax."
        inputMode="decimal"
        defaultValue="0"
      />
      <TextArea name="reason" label="In your words" required maxLength={500} />
    </FormDialog>
  );
}

export function AcceptSessionsDialog({ file, of }: ChoiceProps): ReactNode {
  return (
    <FormDialog
      trigger="Accept"
      size="sm"
      title="Accept sessions as billed"
      description="They are taken off your answer’s rejects."
      action={acceptChosen.bind(null, file.id)}
      submit="Accept as billed"
    >
      <Meant of={of} />
    </FormDialog>
  );
}

/** For a bill or summary that waits for the partner's answer. */
export function AnswerButtons({
  file,
  draft,
  other,
}: {
  file: VisibleFile;
  draft: DraftAnswer;
  other: string;
}): ReactNode {
  const noun = file.role === 'bill' ? 'bill' : 'summary';
  const money = (amount: string): string => formatAmount(amount, file.currency);
  const total = money(add(file.charges, file.taxes));
  const rejects = `You reject ${plural(draft.rejects, 'session')}, billed at ${money(draft.billed)}, and expect ${money(draft.expected)} for that. You accept the rest.`;
  return (
    <>
      <FormDialog
        trigger={`Reject the whole ${noun}`}
        title={`Reject the whole ${noun}?`}
        description={
          file.role === 'bill'
            ? `All ${total} goes into dispute, until ${other} corrects the bill or you agree.`
            : `${other} is asked to correct it. No amount changes.`
        }
        action={rejectWhole.bind(null, file.id)}
        submit="Reject it"
        danger
      >
        <SelectField name="code" label="Reason" options={optionsOf(WHOLE_FILE_REASONS)} />
        <TextArea name="reason" label="In your words" required maxLength={500} />
      </FormDialog>
      <FormDialog
        variant="primary"
        icon={draft.rejects > 0 ? <Send /> : <Check />}
        trigger={draft.rejects > 0 ? 'Send your answer' : `Accept the ${noun}`}
        title={draft.rejects > 0 ? `Send your answer to ${other}?` : `Accept ${total}?`}
        description={`${draft.rejects > 0 ? rejects : `${other} is told that you agree.`} An answer cannot be changed, but you can still open a dispute.`}
        action={sendAnswer.bind(null, file.id, draft.fingerprint)}
        submit={draft.rejects > 0 ? 'Send' : 'Accept'}
      />
    </>
  );
}

/** For a bill that we made in the partner's name. */
export function ConsentButtons({ file, other }: { file: VisibleFile; other: string }): ReactNode {
  const action = answerOwnBill.bind(null, file.id);
  return (
    <>
      {file.consent === 'awaited' && (
        <FormDialog
          trigger="Dispute the bill"
          title="Dispute this bill"
          description={`${other} is told at once, and the bill no longer counts as accepted by itself. You can then send your own figures.`}
          action={action}
          submit="Dispute"
        >
          <TextArea name="objection" label="What is wrong?" required maxLength={1000} />
        </FormDialog>
      )}
      <FormDialog
        variant="primary"
        icon={<Check />}
        trigger="Accept the bill"
        title={`Accept ${formatAmount(add(file.charges, file.taxes), file.currency)}?`}
        description="You agree that these sessions are billed rightly. Sessions that it lacks can still go in a bill of your own."
        action={action}
        submit="Accept"
      />
    </>
  );
}
