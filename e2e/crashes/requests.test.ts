import { eq } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '@/db/client';
import { users } from '@/db/schema/auth';
import { requests } from '@/db/schema/jobs';
import { invoices } from '@/db/schema/settlement';
import { createTestDatabase } from '@/db/testing/database';
import type { Context } from '@/lib/core/auth/actor';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { Forbidden } from '@/lib/core/errors/refusal';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { approving, closing } from '@/lib/workflows/closing/requests';
import { sendBackInvoice } from '@/lib/settlement/invoices/send-back-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { askNow, hastenRequests } from '@/lib/core/requests/requests';
import { notificationList } from '@/lib/core/notifications/list-notifications';
import { jobList } from '@/lib/operations/health/jobs';
import { PERIOD } from '../support/month';
import { FIRST_ROUND } from '../support/work-month';
import { queryOnce, setTrap } from './trap';

async function month() {
  const t = await createTestDatabase(FIRST_ROUND);
  onTestFinished(t.close);
  await t.addUsers();
  const [admin, manager, finance] = (['admin', 'manager', 'finance'] as const).map((role) =>
    t.ctx(role, null, '2026-11-03T10:00:00Z'),
  );
  const work = () => hastenRequests(t.db).then(() => runPendingJobs(admin, t.url));
  const told = async (ctx: Context) =>
    (await notificationList(ctx).rows())
      .filter(({ title }) => title.includes('interrupted'))
      .map(({ title, detail }) => `${title}. ${detail}`);

  /** Finance asks, and the connection is cut as the work first writes to the table. */
  async function interrupt(table: string, ask: (ctx: Context) => Promise<unknown>) {
    const trap = await setTrap(t.url, { table });
    const { db, close } = connect(t.url);
    const refused = expect(ask({ ...finance, db })).rejects.toThrow('will finish by itself');
    await trap.caught();
    await queryOnce(
      t.url,
      `select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
    );
    await refused;
    await Promise.all([trap.remove(), close()]);
  }
  return { ...t, admin, manager, finance, work, told, interrupt };
}

test('a close is refused at once and for good, is left to whoever has it in hand, and is finished once', async () => {
  const { db, url, admin, manager, finance, work, told, interrupt, ctx } = await month();
  await expect(askNow(ctx('partner', 'JPNHIK'), closing, { period: PERIOD })).rejects.toThrow(Forbidden);
  await expect(askNow(finance, closing, { period: '2026-11' })).rejects.toThrow('cannot be closed');
  expect((await jobList(admin).rows()).filter(({ task }) => task === closing.task)).toEqual([]);

  await interrupt('invoices', (ctx) => askNow(ctx, closing, { period: PERIOD }));
  expect(await db.$count(invoices)).toBe(0);
  await Promise.all([work(), work()]);
  expect(await told(finance)).toEqual([
    'Closing October 2026 was interrupted, and has now finished. October 2026 is closed, with 3 draft invoices.',
  ]);
  expect([await told(admin), await told(manager)]).toEqual([[], []]);
  expect(await queryOnce(url, `select actor_name from audit_log where action = 'month.close'`)).toEqual([
    { actor_name: 'Test finance' },
  ]);

  const trap = await setTrap(url, { table: 'netting_statements' });
  const december = { ...finance, now: () => new Date('2026-12-05T10:00:00Z') };
  const inHand = askNow(december, closing, { period: '2026-11' });
  await trap.caught();
  await work();
  await trap.remove();
  expect(await inHand).toMatchObject({ alreadyClosed: false });
  await work();
  expect(await told(finance)).toHaveLength(1);
  expect(await db.select().from(requests).orderBy(requests.id)).toMatchObject(
    ['failed', 'done', 'done'].map((state) => ({ state })),
  );
});

test('an interrupted approval needs the rights that its approver has now, and the figures that they saw', async () => {
  const { db, admin, manager, finance, work, told, interrupt } = await month();
  await askNow(finance, closing, { period: PERIOD });
  const invoiceId = 1;
  await submitInvoice(manager, { invoiceId });
  const setApprover = (values: Partial<typeof users.$inferInsert>) =>
    db.update(users).set(values).where(eq(users.id, finance.actor.userId!));
  async function approveAround(meanwhile: () => Promise<unknown>) {
    const { fingerprint } = await getInvoice(finance, invoiceId);
    await interrupt('invoice_counters', (ctx) => askNow(ctx, approving, { invoiceId, fingerprint }));
    await meanwhile();
    await work();
    await setApprover({ role: 'finance', active: true });
    return (await told(finance))[0];
  }

  expect(await approveAround(() => setApprover({ role: 'manager' }))).toMatch(/not be finished. Your role/);
  expect(await approveAround(() => setApprover({ active: false }))).toMatch(/no longer has an active account/);
  expect(
    await approveAround(async () => {
      await sendBackInvoice(admin, { invoiceId, comment: 'Add their order number' });
      await submitInvoice(manager, { invoiceId, note: 'Order 4711' });
    }),
  ).toMatch(/changed since you opened it/);
  expect(await approveAround(async () => {})).toMatch(/has now finished.*INV-2026-00001 is issued/);
  expect(await db.select().from(invoices).where(eq(invoices.status, 'issued'))).toMatchObject([
    { number: 'INV-2026-00001', approvedByName: 'Test finance' },
  ]);
  expect(await told(finance)).toHaveLength(4);
});
