import type { ReactNode } from 'react';
import { ActionButton, formatDay, FormDialog, Notice, plural, TextArea, TextField } from '@/components/ui';
import { NEXT_STATUSES } from '@/lib/agreements/change-status';
import type { AgreementView } from '@/lib/agreements/get-agreement';
import type { AgreementStatus } from '@/lib/agreements/terms';
import { addDays, addMonths, firstDay, periodOf, type Day } from '@/lib/time/calendar';
import { amendAction, statusAction } from '../actions';

export function StatusActions({
  view,
  today,
  openItems,
}: {
  view: AgreementView;
  today: Day;
  openItems: number;
}): ReactNode {
  const may = (status: AgreementStatus): boolean => NEXT_STATUSES[view.status].includes(status);
  const launching = view.status === 'testing';
  const earliest = view.commercialPeriods.at(-1)?.until ?? view.current!.effectiveFrom;
  const stop = (status: AgreementStatus, verb: string, description: string): ReactNode =>
    may(status) && (
      <FormDialog
        trigger={verb}
        variant="ghost"
        title={`${verb} ${view.reference}?`}
        description={description}
        action={statusAction.bind(null, view.id, status)}
        submit={`${verb} agreement`}
        danger
      >
        <TextField
          name="on"
          label="First day without service"
          type="date"
          hint="From 00:00 GMT."
          defaultValue={addDays(today, 1)}
          required
        />
        <TextArea
          name="reason"
          label="Reason"
          hint={view.partners.length > 1 ? 'Every member is told.' : 'The partner is told.'}
          required
        />
      </FormDialog>
    );
  return (
    <>
      {stop('terminated', 'Terminate', 'This is final. Sessions up to that day are still cleared and netted.')}
      {stop(
        'suspended',
        'Suspend',
        'From that day on, their sessions are not billed, and ours are rejected on their bills.',
      )}
      {!view.pending && view.status !== 'terminated' && (
        <FormDialog
          trigger="Amend"
          variant={view.status === 'commercial' ? 'primary' : 'secondary'}
          title="Amend the agreement"
          description="This drafts a new version from the one in force on that day."
          action={amendAction.bind(null, view.id)}
          submit="Draft amendment"
        >
          <TextField
            name="effectiveFrom"
            label="In effect from"
            type="date"
            hint="With a past day, you see what it changes before you propose it."
            defaultValue={firstDay(addMonths(periodOf(today), 1))}
            required
          />
        </FormDialog>
      )}
      {may('testing') && (
        <ActionButton variant="primary" action={statusAction.bind(null, view.id, 'testing')}>
          Start testing
        </ActionButton>
      )}
      {may('commercial') && (
        <FormDialog
          trigger={launching ? 'Go commercial' : 'Resume'}
          variant="primary"
          title={launching ? 'Go commercial' : 'Resume service'}
          description="Sessions are billed from that day on."
          action={statusAction.bind(null, view.id, 'commercial')}
          submit="Start service"
        >
          {launching && openItems > 0 && (
            <Notice tone="warning">The readiness checklist has {plural(openItems, 'open item')}.</Notice>
          )}
          <TextField
            name="on"
            label="First day of service"
            hint={`${formatDay(earliest)} at the earliest${earliest < today ? ': a past day bills the sessions since then' : ''}.`}
            type="date"
            defaultValue={earliest > today ? earliest : today}
            required
          />
          <TextArea
            name="reason"
            label="Reason"
            hint={
              launching && openItems > 0 ? 'Why service can start all the same. It goes in the audit log.' : 'Optional.'
            }
          />
        </FormDialog>
      )}
    </>
  );
}
