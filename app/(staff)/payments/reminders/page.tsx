import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { PaymentsHeader } from '@/components/payments/payments-header';
import {
  ActionButton,
  Amount,
  Badge,
  DescriptionList,
  Drawer,
  EmptyState,
  formatDay,
  FormDialog,
  ListTable,
  Notice,
  param,
  SelectField,
  TextArea,
  TextField,
  type Cells,
} from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { optionsOf, search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { groupsOf } from '@/lib/core/lists/group-by';
import { getFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { contractedPartners } from '@/lib/settlement/books/partner-names';
import { sumOf } from '@/lib/settlement/ledger/documents';
import { planReminders, type Reminder } from '@/lib/settlement/mail/plan-reminders';
import { listPauses } from '@/lib/settlement/mail/reminders';
import { pause, resume, saveSchedule } from './actions';

export const metadata = { title: 'Reminders' };

const CELLS: Cells<Reminder> = {
  invoices: ({ invoices }) => <span className="text-muted">{invoices.map(({ number }) => number).join(', ')}</span>,
  amount: ({ invoices }) =>
    groupsOf(invoices, ({ currency }) => currency).map((same) => (
      <div key={same[0].currency}>
        <Amount value={sumOf(same, ({ amount }) => amount)} currency={same[0].currency} />
      </div>
    )),
  next: ({ pause, obstacle, nextOn }) => {
    if (pause) return <Badge>Paused</Badge>;
    if (obstacle) return <span className="text-warning">{obstacle}</span>;
    return nextOn ? formatDay(nextOn) : <span className="text-muted">None is scheduled</span>;
  },
};

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [params, reminders, { reminderDays }, pauses, names] = await Promise.all([
    searchParams,
    planReminders(ctx),
    getFinanceSettings(ctx),
    listPauses(ctx),
    contractedPartners(ctx),
  ]);
  const mayAct = FINANCE.includes(ctx.actor.role);
  const { source, text } = computed(reminders);
  const page = await defineList(ctx.db, {
    ...source,
    id: ({ partner }) => partner,
    filters: {
      q: search(
        'Search partners',
        text(({ name, partner }) => `${name} ${partner}`),
      ),
    },
    columns: {
      name: { header: 'Partner' },
      invoices: { header: 'Overdue', wrap: true, hideBelow: 'md' },
      amount: { header: 'Asked for', align: 'right' },
      next: { header: 'Next reminder', wrap: true },
    },
  }).page(params);
  const open = reminders.find(({ partner }) => partner === param(params, 'preview'));
  const actions = (
    <>
      <FormDialog trigger="Pause a partner" title="Pause the reminders to a partner" action={pause} submit="Pause">
        <SelectField required name="partner" label="Partner" placeholder="Choose" options={optionsOf(names)} />
        <TextArea required name="reason" label="Reason" />
      </FormDialog>
      <FormDialog variant="primary" trigger="Set the schedule" title="When reminders go" action={saveSchedule}>
        <TextField
          name="reminderDays"
          label="Days after the due day"
          hint="Such as 7, 21, 45. Leave it blank to send none."
          defaultValue={reminderDays.join(', ')}
        />
      </FormDialog>
    </>
  );
  const schedule = reminderDays.length
    ? `They go ${reminderDays.join(', ')} days after the due day.`
    : 'None go until a schedule is set.';
  return (
    <>
      <PaymentsHeader
        active="Reminders"
        description={`Reminders ask for what is overdue and not in dispute. ${schedule}`}
        actions={mayAct && actions}
      />
      {pauses.map(({ partner, reason, pausedBy }) => (
        <Notice
          key={partner}
          tone="neutral"
          title={`Paused for ${names.get(partner) ?? partner}`}
          actions={
            mayAct && (
              <ActionButton size="sm" action={resume.bind(null, partner)}>
                Resume
              </ActionButton>
            )
          }
        >
          {pausedBy}: {reason}
        </Notice>
      ))}
      <ListTable
        label="Reminders"
        page={page}
        cells={CELLS}
        drawerParam="preview"
        empty={<EmptyState icon={CircleCheck} title="No partner is late" />}
      />
      {open && (
        <Drawer
          param="preview"
          title={`Reminder to ${open.name}`}
          description="As it would go today."
          ids={page.rows.map(({ partner }) => partner)}
        >
          <div className="space-y-4">
            <DescriptionList
              items={[
                ['To', open.addresses.join(', ') || 'Nobody'],
                ['Subject', open.subject],
              ]}
            />
            <p className="rounded-lg border p-4 text-[13px]/5 whitespace-pre-line wrap-anywhere">{open.text}</p>
          </div>
        </Drawer>
      )}
    </>
  );
}
