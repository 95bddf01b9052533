import type { ReactNode } from 'react';
import {
  Card,
  Checkbox,
  Form,
  formatAmount,
  formatDay,
  Notice,
  PageHeader,
  plural,
  TextArea,
  TextField,
  type ActionResult,
} from '@/components/ui';
import type { CaseSubject } from '@/lib/clearing/disputes/describe-subject';

interface NewCaseProps {
  subject: CaseSubject;
  /** "" for staff, "/portal" for a partner. */
  root: string;
  actions: {
    openOnSessions: (fileId: number, recordNumbers: number[] | null, form: FormData) => Promise<ActionResult>;
    openOnInvoice: (invoiceId: number, direction: string, form: FormData) => Promise<ActionResult>;
  };
}

export function NewCase({ subject, root, actions }: NewCaseProps): ReactNode {
  const onFile = subject.kind === 'file';
  const action = onFile
    ? actions.openOnSessions.bind(null, subject.id, subject.recordNumbers)
    : actions.openOnInvoice.bind(null, subject.id, subject.direction);
  const effect = onFile
    ? 'The sessions leave what is owed until the case is resolved.'
    : 'The invoice stands until the case is resolved.';
  return (
    <>
      <PageHeader
        title={onFile ? 'Dispute sessions' : 'Dispute an invoice'}
        description={effect}
        back={{ href: `${root}/${onFile ? 'files' : 'invoices'}/${subject.id}`, label: subject.name }}
      />
      {subject.obstacle ? (
        <Notice tone="warning" title="No case can be opened">
          {subject.obstacle}
        </Notice>
      ) : (
        <div className="max-w-2xl">
          <Card
            title={subject.name}
            description={subject.until && `It can be disputed until ${formatDay(subject.until)}.`}
          >
            <Form action={action} submit="Open dispute">
              {!onFile && (
                <TextField
                  name="amount"
                  label="Amount in dispute"
                  inputMode="decimal"
                  autoComplete="off"
                  hint={`Tax included, and at most ${formatAmount(subject.total, subject.currency)}.`}
                />
              )}
              {onFile && subject.recordNumbers && <p>{plural(subject.recordNumbers.length, 'session')} selected.</p>}
              {onFile && !subject.recordNumbers && (
                <>
                  <TextArea
                    name="identifiers"
                    label="Sessions"
                    hint="Multi-Session IDs or subscribers, one on each line."
                  />
                  <Checkbox name="wholeFile" label="Every accepted session of this file" />
                </>
              )}
              {subject.overlap && <Checkbox name="inAddition" label="This is for other money" hint={subject.overlap} />}
              <TextField
                name="title"
                label="Title"
                hint="A few words, for the list of cases."
                maxLength={120}
                autoComplete="off"
              />
              <TextArea
                name="reason"
                label="Reason"
                hint="The other side reads this. You can attach files once the case is open."
              />
            </Form>
          </Card>
        </div>
      )}
    </>
  );
}
