import type { ReactNode } from 'react';
import { ActionButton, formatDay, FormDialog, Notice, plural, SelectField, TextArea, TextField } from '@/components/ui';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import { NEXT_STATUSES } from '@/lib/contracts/agreements/service/change-status';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import type { AgreementStatus } from '@/lib/contracts/agreements/terms/terms';
import { addDays, addMonths, firstDay, periodOf, type Day } from '@/lib/core/time/calendar';
import { statusAction } from '../actions';
import { AmendDialog } from './service-dialogs';

export function StatusActions({
  view,
  today,
  openItems,
}: {
  view: AgreementView;
  today: Day;
  openItems: number;
}): ReactNode {
  const may = (status: AgreementStatus): boolean => NEXT_STATUSES[view.plannedStatus].includes(status);
  const launching = view.status === 'testing';
  const earliest =
    view.standing.commercialPeriods.at(-1)?.until ?? (signedTimeline(view.versions)[0] ?? view.current).effectiveFrom;
  const stop = (status: AgreementStatus, verb: string, description: string): ReactNode =>
    may(status) && (
      <FormDialog
        trigger={verb}
        variant="ghost"
        title={`${verb} ${view.reference}?`}
        description={description}
        action={statusAction.bind(null, view.id, status)}
        submit={status === 'suspended' ? 'Suspend service' : 'Terminate agreement'}
        danger
      >
        {status === 'suspended' && view.partners.length > 1 && (
          <SelectField
            name="member"
            label="For"
            placeholder="Every member"
            options={view.partners.map((code) => ({ value: code, label: view.names[code] }))}
          />
        )}
        <TextField
          name="on"
          label="First day without service"
          type="date"
          hint="From 00:00 GMT."
          defaultValue={(status === 'terminated' && view.terminatedFrom) || addDays(today, 1)}
          required
        />
        <TextArea
          name="reason"
          label="Reason"
          hint={view.partners.length > 1 ? 'Each member that it concerns is told.' : 'The partner is told.'}
          required
        />
      </FormDialog>
    );
  return (
    <>
      {stop(
        'terminated',
        'Terminate',
        'Until that day the agreement runs as before, and the termination can be withdrawn. From then on it is final.',
      )}
      {stop(
        'suspended',
        'Suspend',
        'From that day on, their sessions are not billed, and ours are rejected on their bills.',
      )}
      {!view.pending && view.status !== 'terminated' && (
        <AmendDialog
          view={view}
          from={firstDay(addMonths(periodOf(today), 1))}
          variant={view.status === 'commercial' ? 'primary' : 'secondary'}
        >
          Amend
        </AmendDialog>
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
