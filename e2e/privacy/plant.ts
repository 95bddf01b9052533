import { and, desc, eq, inArray, sql, type SQL } from 'drizzle-orm';
import { expect } from '@playwright/test';
import { clearingFiles as files, differences } from '@/db/schema/clearing';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { getAgreement, listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { recordPaperSignature } from '@/lib/contracts/agreements/negotiate';
import { recordTest, tickItem } from '@/lib/contracts/agreements/service/record-readiness';
import { setGroup } from '@/lib/contracts/partners/set-group';
import type { Context, Role } from '@/lib/core/auth/actor';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { DEMO_PARTNER, DEMO_PARTNERS, DEMO_SELF, SELF } from '@/lib/demo/cast';
import { bill } from '@/lib/demo/faults';
import { nameOf, partnerX5, type PartnerFile } from '@/lib/demo/partner-files';
import { createRandom } from '@/lib/demo/random';
import { Stage } from '@/lib/demo/stage';
import { visitsOn } from '@/lib/demo/traffic';
import { addComment } from '@/lib/clearing/disputes/add-comment';
import { decideConcession } from '@/lib/clearing/disputes/decide-concession';
import { getCase } from '@/lib/clearing/disputes/get-case';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { setPolicy } from '@/lib/clearing/disputes/cases/policy';
import { importFile } from '@/lib/workflows/importing/import-file';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { sendBackInvoice } from '@/lib/settlement/invoices/send-back-invoice';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { addDays, dayOf, epochOf, periodOf } from '@/lib/core/time/calendar';
import { changedRows } from '@/db/client';

// Puts a marked value in every place of the demo that is ours alone, through the real commands where there is one.

/** Two members of the demo's multilateral agreement. */
export const [MEMBER, RIVAL] = ['ESTLAI', 'LVADZI'];
const [EXPECTED, DRAFT_PRICE, RIVAL_PRICE] = ['65.4321', '0.765431', '0.876541'];

/** Each finds what was planted, in any way that a page or a file writes it. */
export const MARKS = {
  text: /PRIVATE-[a-z-]+/,
  'expected amount': /\b65\.4321/,
  'draft price': /0\.765431/,
  "rival's price": /0\.876541/,
  diagnosis: /Gap in the accounting|probably lost|gap(:|%3A)/,
};

/** Pages on which staff read what was planted, and the marked texts that they must find there. */
export interface Planted {
  staffUrls: string[];
  texts: string[];
  /** Answered, with sessions that were accepted by hand: one is still accepted, and the other has been disputed since. */
  answered: { id: number; records: number[] };
  /** Answered, and explained by a gap in our accounting. */
  gap: number;
}

const as = (ctx: Context, role: Role): Context => ({ ...ctx, actor: { ...ctx.actor, role, name: `Our ${role}` } });

/** The demo partner's next bill or a revision of its latest, with sessions that our accounting lacks. */
export async function unknownBill(ctx: Context, revision: number = 1): Promise<PartnerFile> {
  const [{ ordinal }] = await ctx.db
    .select()
    .from(files)
    .where(and(eq(files.partner, DEMO_PARTNER), eq(files.flow, 'received'), eq(files.prefix, 'DCC')))
    .orderBy(desc(files.ordinal))
    .limit(1);
  const number = ordinal! + (revision === 1 ? 1 : 0);
  const [partner, day] = [DEMO_PARTNERS[0], addDays(dayOf(ctx.now()), -1)];
  const agreed = await new Stage(ctx).agreed(DEMO_PARTNER, 'outbound', day, periodOf(day));
  const visits = visitsOn(createRandom(9000 + number), day, 5 + revision, { home: SELF, visited: partner });
  return partnerX5({
    partner,
    name: nameOf('DCC', DEMO_PARTNER, number),
    period: periodOf(day),
    createdAt: epochOf(ctx.now()) + revision,
    stated: agreed,
    rateDate: agreed.rateDate,
    sessions: visits.map((visit) => bill({ ...visit, nas: 'new.sora.example' }, agreed)),
  });
}

export async function plant(ctx: Context): Promise<Planted> {
  const texts: string[] = [];
  const mark = (place: string): string => texts[texts.push(`PRIVATE-${place}`) - 1];
  const answered = await plantVerdicts(ctx, mark);
  const gap = (await importFile(ctx, await unknownBill(ctx))).fileId!;
  await releaseAnswer(ctx, gap);
  const staffUrls = [
    `/files/${gap}`,
    `/files/${answered.id}?session=${answered.records[0]}`,
    ...(await plantInDispute(ctx, mark, answered)),
    ...(await plantInInvoices(ctx, mark)),
    ...(await plantInAgreements(ctx, mark)),
    ...(await plantElsewhere(ctx, mark)),
  ];
  return { staffUrls, texts, answered, gap };
}

type Mark = (place: string) => string;

async function plantVerdicts(ctx: Context, mark: Mark): Promise<Planted['answered']> {
  const [{ id }] = await ctx.db
    .select()
    .from(files)
    .where(and(eq(files.partner, DEMO_PARTNER), eq(files.answerState, 'draft'), sql`rejected_sessions > 10`));
  // The second is billed 4 GiB too high, far above the marked amount.
  const records = [1, 14];
  const where = inArray(differences.recordNumber, records);
  await overrideVerdicts(ctx, { fileId: id, where, verdict: 'accept', reason: mark('acceptance') });
  await ctx.db
    .update(differences)
    .set({ expected: EXPECTED })
    .where(and(eq(differences.fileId, id), where));
  await refreshFileSums(ctx.db, id);
  await releaseAnswer(ctx, id);
  return { id, records };
}

async function plantInDispute(ctx: Context, mark: Mark, { id, records }: Planted['answered']): Promise<string[]> {
  const [manager, finance] = [as(ctx, 'manager'), as(ctx, 'finance')];
  const complaint = { title: 'On second thoughts', reason: 'The price looks wrong.' };
  const { id: caseId } = await disputeSessions(manager, { fileId: id, recordNumbers: [records[1]], ...complaint });
  const attachment = { name: `${mark('file-name')}.txt`, bytes: Buffer.from(mark('file-content')) };
  await addComment(manager, { caseId, internal: true, text: mark('case-note'), attachment });

  await setPolicy(finance, { concessionLimit: '0', limitsByCurrency: {}, responseDays: 14 });
  const { version } = await getCase(manager, caseId);
  await makeMove(manager, invoiceLedger, { caseId, version, kind: 'concede', note: 'PRIVATE-unapproved-move' });
  const { approval, events } = await getCase(finance, caseId);
  const decision = { caseId, approvalId: approval!.id, approve: false, note: mark('refusal') };
  await decideConcession(finance, invoiceLedger, decision);
  const event = events.find(({ attachmentName }) => attachmentName)!;
  return [`/disputes/${caseId}`, `/api/disputes/${caseId}/attachments/${event.id}`];
}

async function plantInInvoices(ctx: Context, mark: Mark): Promise<string[]> {
  const invoices = await listInvoices(ctx, { partner: DEMO_PARTNER });
  const theirs = invoices.find(({ direction, status }) => direction === 'outbound' && status === 'submitted')!;
  await sendBackInvoice(ctx, { invoiceId: theirs.id, comment: mark('sent-back') });
  await change(ctx, sql`update invoices set note = ${mark('invoice-remark')} where id = ${theirs.id}`);
  const ours = invoices.find(({ direction, status }) => direction === 'inbound' && status === 'issued')!;
  const credit = await draftCreditNote(ctx, { invoiceId: ours.id, reason: mark('draft-credit') });
  return [`/invoices/${theirs.id}`, `/invoices/${credit.id}`, `/api/invoices/${credit.id}?format=pdf`];
}

async function plantInAgreements(ctx: Context, mark: Mark): Promise<string[]> {
  const [{ id: agreementId }] = await listAgreements(ctx, { partner: MEMBER });
  const price = sql.raw(`'{networks,${RIVAL},tariffs,0,price}', '"${RIVAL_PRICE}"'`);
  await change(
    ctx,
    sql`update agreement_versions set terms = jsonb_set(terms, ${price}) where agreement_id = ${agreementId}`,
  );
  await recordPaperSignature(ctx, {
    agreementId,
    signedBy: mark('signer'),
    note: mark('paper-note'),
    scan: new File([mark('paper')], 'PRIVATE-paper-name.pdf'),
  });
  await tickItem(ctx, { agreementId, item: 'RG-2', note: mark('readiness') });
  const test = { partner: MEMBER, scenario: mark('roaming-test'), result: 'failed', performedOn: dayOf(ctx.now()) };
  await recordTest(ctx, { agreementId, ...test });

  await startAmendment(ctx, { agreementId, effectiveFrom: addDays(dayOf(ctx.now()), 90) });
  const { pending, responses } = await getAgreement(ctx, agreementId);
  pending!.terms.networks[DEMO_SELF].tariffs[0].price = DRAFT_PRICE;
  await saveDraft(ctx, { agreementId }, pending!.terms);
  const paper = responses.find(({ hasPaper }) => hasPaper)!;
  return [
    ...['', '?tab=versions', '?tab=readiness'].map((tab) => `/agreements/${agreementId}${tab}`),
    ...[1, 2].map((version) => `/api/agreements/${agreementId}/agreement.pdf?version=${version}`),
    `/api/agreements/${agreementId}/paper?response=${paper.id}`,
  ];
}

async function plantElsewhere(ctx: Context, mark: Mark): Promise<string[]> {
  const marked = (table: string, column: string, where: string = 'true'): Promise<void> =>
    change(
      ctx,
      sql.raw(`update ${table} set ${column} = concat(${column}, ' ${mark(table.replace('_', '-'))}') where ${where}`),
    );
  await marked('barred_subscribers', 'reason');
  await marked('bank_entries', 'reference');
  // A copy, since the schedule writes the titles of its own alerts afresh.
  await change(
    ctx,
    sql`insert into alerts (key, kind, urgent, partner, direction, day, subscriber, title, detail, href, usage, raised_at)
      select 'copy ' || key, kind, urgent, partner, direction, day, subscriber, ${mark('alert')}, detail, href, usage, raised_at
      from alerts where kind = 'high-usage' and partner = ${DEMO_PARTNER}`,
  );
  await marked('imports', 'name', 'partner is null');
  await setGroup(ctx, { partners: [DEMO_PARTNER], group: mark('group') });
  await marked('deals', 'reference', `status = 'draft'`);
  await marked('notifications', 'title', 'partner is null');
  return [
    '/api/barred/export?format=xlsx',
    '/payments?status=matched',
    '/payments',
    '/deals',
    '/partners',
    '/alerts',
    '/upload',
    '/notifications',
  ];
}

async function change(ctx: Context, statement: SQL): Promise<void> {
  expect(await changedRows(ctx.db, statement), 'rows to plant in').toBeGreaterThan(0);
}
