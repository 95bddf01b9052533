import type { ReactNode } from 'react';
import { formatDay, FormDialog, TextArea, TextField } from '@/components/ui';
import type { ButtonLook } from '@/components/ui/basics/button';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import type { Day } from '@/lib/core/time/calendar';
import { amendAction, moveStartAction, statusAction } from '../actions';

interface Props extends ButtonLook {
  view: AgreementView;
  /** The words on the button. */
  children: ReactNode;
}

export function AmendDialog({ view, from, children, ...look }: Props & { from: Day }): ReactNode {
  return (
    <FormDialog
      {...look}
      trigger={children}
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
        defaultValue={from}
        required
      />
    </FormDialog>
  );
}

export function MoveStartDialog({ view, from, to, children, ...look }: Props & { from: Day; to: Day }): ReactNode {
  return (
    <FormDialog
      {...look}
      trigger={children}
      title={`Move the start of ${formatDay(from)}`}
      description="With an earlier day, the sessions since then go in the next bill, and monthly terms apply to those months too."
      action={moveStartAction.bind(null, view.id, from)}
      submit="Move start"
    >
      <TextField name="on" label="First day of service" type="date" hint="From 00:00 GMT." defaultValue={to} required />
      <TextArea
        name="reason"
        label="Reason"
        hint={view.partners.length > 1 ? 'Every member is told.' : 'The partner is told.'}
        required
      />
    </FormDialog>
  );
}

export function ResumeMemberDialog({
  view,
  member,
  on,
  children,
  ...look
}: Props & { member: string; on: Day }): ReactNode {
  return (
    <FormDialog
      {...look}
      trigger={children}
      title={`Resume service for ${view.names[member]}`}
      description="Its sessions are billed from that day on."
      action={statusAction.bind(null, view.id, 'commercial')}
      submit="Resume service"
    >
      <input type="hidden" name="member" value={member} />
      <TextField
        name="on"
        label="First day of service"
        type="date"
        hint="The first day of the suspension calls it off."
        defaultValue={on}
        required
      />
    </FormDialog>
  );
}
