import type { ReactNode } from 'react';
import { ActionButton, Card, formatDay, FormDialog, Notice, SelectField, TextArea, TextField } from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import type { CaseDetail } from '@/lib/clearing/disputes/get-case';
import { caseMoney } from '@/lib/clearing/disputes/cases/wording';
import { isZero, round } from '@/lib/core/money/decimal';
import type { CaseActions } from './case-actions';

interface Props {
  dispute: CaseDetail;
  role: Role;
  actions: CaseActions;
}

const Message = (): ReactNode => <TextArea name="note" label="Message (optional)" />;

export function NextStep({ dispute, role, actions }: Props): ReactNode {
  const { offer, otherName, openAmount, youBill, allowance } = dispute;
  const seen = { caseId: dispute.id, version: dispute.version };
  const money = (amount: string): string => caseMoney(dispute, amount);
  const payer = youBill ? `${otherName} pays` : 'You pay';
  const heading = offer
    ? `${offer.yours ? 'You offer' : `${otherName} offers`} to settle at ${money(offer.amount)}`
    : dispute.yourTurn
      ? 'Your turn'
      : `Waiting for ${otherName}`;
  const due = `${dispute.yourTurn ? 'Your' : 'Their'} answer ${dispute.overdue ? 'was' : 'is'} due on ${formatDay(dispute.dueOn)}.`;
  if (role === 'finance') return <Card title={heading}>{due} A roaming manager answers for us.</Card>;

  const amountHint = `In ${dispute.currency}, tax included. Billed: ${money(openAmount)}.${offer ? ` On offer: ${money(offer.amount)}.` : ''}`;
  return (
    <Card title={heading} description={due}>
      <div className="flex flex-wrap gap-2">
        {offer && !offer.yours && (
          <FormDialog
            trigger="Accept offer"
            variant="primary"
            title={`Settle at ${money(offer.amount)}?`}
            description={`${payer} ${money(offer.amount)} instead of ${money(openAmount)}. This binds both sides and reaches netting at once.`}
            action={actions.answerOffer.bind(null, { ...seen, offerId: offer.id, kind: 'accept' })}
            submit="Accept and settle"
          >
            <Message />
          </FormDialog>
        )}
        <FormDialog
          trigger={!offer ? 'Make an offer' : offer.yours ? 'Change offer' : 'Counter-offer'}
          variant={offer ? 'secondary' : 'primary'}
          title="Offer an amount"
          description={`It covers everything still open in this case, and binds when ${otherName} accepts it.`}
          action={actions.offer.bind(null, seen)}
          submit="Send offer"
        >
          <TextField
            name="amount"
            label={`Amount that ${youBill ? 'they pay' : 'you pay'}`}
            inputMode="decimal"
            autoComplete="off"
            defaultValue={
              offer || isZero(dispute.openExpected) ? '' : round(dispute.openExpected, dispute.decimalPlaces)
            }
            hint={amountHint}
          />
          <Message />
        </FormDialog>
        {offer && (
          <FormDialog
            trigger={offer.yours ? 'Take offer back' : 'Decline'}
            title={offer.yours ? 'Take your offer back?' : 'Decline this offer?'}
            description="The case stays open."
            action={actions.answerOffer.bind(null, {
              ...seen,
              offerId: offer.id,
              kind: offer.yours ? 'retract' : 'decline',
            })}
            submit={offer.yours ? 'Take it back' : 'Decline offer'}
          >
            <Message />
          </FormDialog>
        )}
        <FormDialog
          trigger={youBill ? 'Withdraw the charge' : 'Pay as billed'}
          title="Concede this case?"
          description={`${payer} ${youBill ? `nothing of the ${money(openAmount)}` : `the whole ${money(openAmount)}`}. This cannot be undone.`}
          action={actions.concede.bind(null, seen)}
          submit="Concede"
        >
          <Message />
        </FormDialog>
        {dispute.canRevise && (
          <ActionButton
            action={actions.revise.bind(null, seen)}
            confirm={{
              title: `Send a revision of ${dispute.subject}?`,
              description:
                'The whole file is rated again from our records and the agreement as they stand now. The revision replaces it. What is in dispute stays so until the partner has answered.',
              label: 'Send revision',
            }}
          >
            Re-rate and revise
          </ActionButton>
        )}
        {role !== 'partner' && (
          <FormDialog
            trigger="Record an agreement"
            variant="ghost"
            title="Record what was agreed outside the portal"
            description={`It takes effect at once. ${otherName} sees it, marked as recorded by you.`}
            action={actions.recordAgreement.bind(null, seen)}
            submit="Record"
          >
            <SelectField
              name="outcome"
              label="Outcome"
              options={[
                { value: 'settled', label: 'Settled at an amount' },
                { value: 'withdrawn', label: 'Withdrawn: nothing is owed' },
                { value: 'upheld', label: 'Upheld: owed as billed' },
              ]}
            />
            <TextField
              name="amount"
              label="Amount, if settled"
              inputMode="decimal"
              autoComplete="off"
              hint={amountHint}
            />
            <TextArea name="note" label="Who agreed, when and how" />
          </FormDialog>
        )}
      </div>
      {role === 'manager' && allowance !== undefined && (
        <p className="mt-3 text-xs text-muted">Conceding more than {money(allowance)} goes to finance first.</p>
      )}
    </Card>
  );
}

export function PendingApproval({ dispute, role, actions }: Props): ReactNode {
  const { approval } = dispute;
  if (!approval) return null;
  const request = { caseId: dispute.id, approvalId: approval.id };
  const concession = caseMoney(dispute, approval.concession);
  const buttons =
    role === 'manager' ? (
      <ActionButton action={actions.decide.bind(null, { ...request, approve: false })}>Cancel request</ActionButton>
    ) : (
      <>
        <FormDialog
          trigger="Refuse"
          title="Refuse this concession?"
          action={actions.decide.bind(null, { ...request, approve: false })}
          submit="Refuse concession"
        >
          <TextArea name="note" label="Reason, for our staff only" />
        </FormDialog>
        <ActionButton
          variant="primary"
          action={actions.decide.bind(null, { ...request, approve: true })}
          confirm={{
            title: `Give up ${concession}?`,
            description: 'The manager’s step is carried out at once.',
            label: 'Approve concession',
          }}
        >
          Approve
        </ActionButton>
      </>
    );
  return (
    <Notice tone="warning" title={`A concession of ${concession} waits for finance`} actions={buttons}>
      Once it is approved, {dispute.otherName} will read: “{approval.requestedByName} {approval.summary}”.
    </Notice>
  );
}
