import { join } from 'node:path';
import { desc, eq, sql } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import { writeOffs } from '@/db/schema/ledger';
import { backups } from '@/db/schema/operations';
import { WEBHOOK_EVENTS } from '@/db/schema/other-systems';
import { bankEntries } from '@/db/schema/payments';
import { DIRECTIONS } from '@/db/schema/words';
import { createToken } from '@/lib/api/api-tokens';
import { perform } from '@/lib/api/calls/operation';
import { addCommentCall } from '@/lib/api/operations/disputes';
import { listWebhooks } from '@/lib/api/webhooks/list-webhooks';
import { addWebhook, changeWebhook, renewWebhookSecret, testWebhook } from '@/lib/api/webhooks/manage-webhooks';
import { replyToDetailRequest } from '@/lib/clearing/disputes/detail-requests';
import { caseList } from '@/lib/clearing/disputes/list-cases';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeInvoice, disputeSessions } from '@/lib/clearing/disputes/open-case';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { fileList } from '@/lib/clearing/review/list-files';
import { findHolds } from '@/lib/clearing/send/holds';
import { requestDetail } from '@/lib/clearing/send/request-detail';
import { loadDeals } from '@/lib/contracts/agreements/deals/get-deal';
import { getMemberDeal } from '@/lib/contracts/agreements/deals/member-deal';
import { acceptDeal, proposeDeal } from '@/lib/contracts/agreements/deals/negotiate-deal';
import { listPartnerAgreements } from '@/lib/contracts/agreements/partner-agreement';
import { saveTemplate } from '@/lib/contracts/agreements/templates';
import { getOwnCompany, proposeNetwork } from '@/lib/contracts/partners/own-company';
import type { Context } from '@/lib/core/auth/actor';
import { actorOf } from '@/lib/core/auth/sign-in/user';
import type { DemoKey } from '@/lib/core/auth/users/create-demo-users';
import { startMailServer } from '@/lib/core/notifications/testing/mail-server';
import { addMonths, DAY_SECONDS, dayOf, periodOf, startOfDay } from '@/lib/core/time/calendar';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { makeBackup } from '@/lib/operations/backup/run-backups';
import { scheduleBackups } from '@/lib/operations/backup/schedule';
import { decideLateUsage } from '@/lib/settlement/adjustments/decide-late-usage';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { loadOpenItems } from '@/lib/settlement/ledger/open-items';
import { mailInvoice } from '@/lib/settlement/mail/mail-invoice';
import { pauseReminders } from '@/lib/settlement/mail/reminders';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { matchEntry } from '@/lib/settlement/payments/match-entry';
import { decideWriteOff, requestWriteOff } from '@/lib/settlement/payments/write-off';
import { startReportMail } from '@/lib/settlement/reports/mail-reports';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { writeWorkbook } from '@/lib/workflows/moving-in/write-workbook';
import { eraseSubscriber } from '@/lib/workflows/privacy/erase-subscriber';
import { setRetention } from '@/lib/workflows/privacy/retention';
import { releaseHold } from '@/lib/workflows/schedule/held-days';
import { excludeSessions } from '@/lib/workflows/taking-back/exclude';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { takeBack } from '@/lib/workflows/taking-back/take-back';
import { visitRecord } from '../support/visits';

// What the demo leaves unused, so that later releases must open its rows too.

async function actingAs(ctx: Context, key: DemoKey): Promise<Context> {
  const [user] = await ctx.db.select().from(users).where(eq(users.demoKey, key));
  return { ...ctx, actor: actorOf(user) };
}

/** It can be done only before any of its invoices is issued. */
export async function closeTwice(ctx: Context): Promise<void> {
  const period = addMonths(periodOf(ctx.now()), -1);
  await takeBack(ctx, reopenMonth(period), { reason: 'Closed too early.' });
  // The second close then notes a dispute on the month before.
  const [bill] = await fileList(ctx).rows(
    { partner: 'DEUELB', flow: 'received', kind: 'X5', period: addMonths(period, -1) },
    1,
  );
  await disputeSessions(ctx, { fileId: bill.id, recordNumbers: [1], title: 'Not ours', reason: 'Found late.' });
  await closeMonth(ctx, { period });
}

/** Nothing here connects or writes a file when a test opens the fixture: it has no worker. */
export async function connectOtherSystems(ctx: Context, folder: string, passphrase: string): Promise<void> {
  const hook = { url: 'https://erp.example/roaming', events: [...WEBHOOK_EVENTS] };
  await addWebhook(ctx, hook);
  const [{ id }] = await listWebhooks(ctx);
  await testWebhook(ctx, id);
  await renewWebhookSecret(ctx, id);
  await changeWebhook(ctx, id, { ...hook, enabled: false });

  const finance = await actingAs(ctx, 'finance');
  await createToken(finance, { name: 'Warehouse', scope: 'read', expiresOn: '2099-12-31' });
  const [dispute] = await caseList(ctx).rows({ view: 'open' });
  const body = { text: 'Noted by the ERP.', internal: true };
  await perform(finance, addCommentCall, { params: dispute, query: {}, body, idempotencyKey: 'fixture' });

  await scheduleBackups(ctx, {
    folder: '/var/backups/roamledger',
    hour: 1,
    keep: 14,
    trialDays: 7,
    encrypt: true,
    passphrase,
  });
  const { id: made } = await makeBackup(ctx, { path: join(folder, 'books.backup.age'), passphrase, scheduled: false });
  // Or the fixture would name a folder of whoever made it.
  await ctx.db.update(backups).set({ path: '/var/backups/roamledger/books.backup.age' }).where(eq(backups.id, made));
}

async function useCommercialSide(ctx: Context): Promise<void> {
  const [manager, partner] = [await actingAs(ctx, 'manager'), await actingAs(ctx, 'partner')];
  const [{ id: agreementId }] = await listPartnerAgreements(partner);
  await saveTemplate(manager, { agreementId, version: '1', name: 'Usual terms' });

  const { id: dealId } = (await loadDeals(ctx.db)).find(({ status }) => status === 'draft')!;
  await proposeDeal(manager, { dealId });
  await acceptDeal(partner, { dealId, digest: (await getMemberDeal(partner, dealId)).digest });
  const { operator } = await getOwnCompany(partner);
  await proposeNetwork(partner, { ...operator, realms: [...operator.realms, 'iot.fixture.example'] });
  const [bill] = await fileList(manager).rows(
    { partner: DEMO_PARTNER, flow: 'received', kind: 'X5', state: 'draft' },
    1,
  );
  const request = await requestDetail(manager, { fileId: bill.id, detail: 'The records of the longest session.' });
  await replyToDetailRequest(partner, { requestId: request.id, text: 'Sent by SFTP.' });
}

async function useLedger(ctx: Context): Promise<void> {
  const [finance, approver] = [await actingAs(ctx, 'finance'), await actingAs(ctx, 'approver')];
  const open = (await loadOpenItems(ctx.db)).filter(({ orderId, isMovedIn }) => orderId === null && !isMovedIn);
  const [ours, theirs] = DIRECTIONS.map((side) => open.find(({ direction }) => direction === side)!);
  await requestWriteOff(finance, { invoiceId: ours.id, amount: '1', reason: 'Too small to chase.' });
  const [{ id }] = await ctx.db.select().from(writeOffs);
  await decideWriteOff(approver, { id, decision: 'approved' });
  await pauseReminders(finance, { partner: ours.partner, reason: 'They have promised to pay.' });

  const complaint = { amount: '2', title: 'Too much', reason: 'By two.', inAddition: true };
  const { id: caseId, version } = await disputeInvoice(ctx, invoiceLedger, {
    ...complaint,
    invoiceId: theirs.id,
    direction: 'outbound',
  });
  await makeMove(ctx, invoiceLedger, { caseId, version, kind: 'record', outcome: 'withdrawn', note: 'By letter.' });

  const [{ key }] = await ctx.db.execute<{ key: string }>(sql`
    select b.partner || ':inbound:' || multi_session_id as key from billed_sessions b join clearing_files f on f.id = file_id
    where flow = 'sent' and b.partner = ${ours.partner} and f.rejected_sessions = 0 and b.charge > 0 order by f.id desc limit 1`);
  await takeBack(ctx, excludeSessions([key]), { reason: 'Test traffic.' });
  await decideLateUsage(finance, { ids: (await proposedLateUsage(ctx)).map((usage) => usage.id), decision: 'posted' });
  await setRetention(ctx, { months: 24 });
}

async function useMail(ctx: Context): Promise<void> {
  const mailbox = await startMailServer();
  process.env.SMTP_URL = mailbox.url;
  try {
    await startReportMail(await actingAs(ctx, 'manager'), {}, { recipients: ['board@fixture.example'] });
    const [invoice] = await listInvoices(ctx, { partner: DEMO_PARTNER, direction: 'inbound' });
    await mailInvoice(ctx, invoice.id);
  } finally {
    delete process.env.SMTP_URL;
    await mailbox.close();
  }
}

async function payBackTooMuch(ctx: Context): Promise<void> {
  for (const amount of ['50.00', '-50.00']) {
    const entries = [{ date: dayOf(ctx.now()), amount, currency: 'USD', reference: `Sent in error ${amount}` }];
    await importStatement(ctx, { kind: 'csv', account: '1', entries, warnings: [] }, 'bank.csv');
    const [{ id: entryId }] = await ctx.db.select().from(bankEntries).orderBy(desc(bankEntries.id)).limit(1);
    await matchEntry(ctx, { entryId, partner: 'BRAMAR' });
  }
}

async function releaseHugeSession(ctx: Context): Promise<void> {
  const day = dayOf(ctx.now());
  const record = visitRecord('huge', 'sora.example', startOfDay(day)).replace(
    '\tTimestamp',
    '\tAcct-Output-Gigawords = 20\n\tTimestamp',
  );
  await importFile(ctx, { name: 'detail-huge', bytes: `${record}\n` });
  const [{ key }] = await findHolds(ctx.db, DEMO_PARTNER, day);
  await releaseHold(ctx, { partner: DEMO_PARTNER, day, key });
}

/** One that a fee by subscriber has counted, once its bills can no longer be disputed. */
async function eraseOneSubscriber(ctx: Context): Promise<void> {
  const [{ q }] = await ctx.db.execute<{ q: string }>(sql`
    select b.subscriber as q from subscriber_counts join clearing_files f using (period, partner, direction)
    join billed_sessions b on b.file_id = f.id order by f.id limit 1`);
  const later = new Date(ctx.now().getTime() + 61 * DAY_SECONDS * 1000);
  await eraseSubscriber({ ...ctx, now: () => later }, { q, reason: 'At their request.' });
}

async function continueNumbers(ctx: Context): Promise<void> {
  const sequences = [{ partner: 'NORFJO', flow: 'sent', prefix: 'DCC', last: 41 }];
  const bytes = Buffer.from(
    await writeWorkbook({ start: [{ firstMonth: addMonths(periodOf(ctx.now()), -2) }], sequences }),
  );
  const { status, message } = await importFile(ctx, { name: 'numbers.xlsx', bytes });
  if (status !== 'taken') throw new Error(message);
}

export async function useOtherFeatures(ctx: Context): Promise<void> {
  for (const use of [
    useCommercialSide,
    useLedger,
    useMail,
    payBackTooMuch,
    releaseHugeSession,
    eraseOneSubscriber,
    continueNumbers,
  ])
    await use(ctx);
}
