import { and, eq, inArray, isNull, ne, or, sql } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles } from '@/db/schema/clearing';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { hasSessionsToSelfBill } from '@/lib/clearing/send/self-bill';
import { termsInForce, termsOn, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';
import { dayOf, eachDay, firstDay, lastDay, periodOf, periodSchema, type Period } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { BILLS, openMonthsBefore } from '@/lib/settlement/books/file-sums';
import { monthsFeeding, nextOpenPeriod } from '@/lib/settlement/books/periods';
import { planClose, type ClosePlan } from '@/lib/settlement/statements/plan-close';

export interface ChecklistItem {
  key:
    | 'ended'
    | 'drafts'
    | 'rates'
    | 'days'
    | 'waiting'
    | 'unanswered'
    | 'disputes'
    | 'usage'
    | 'earlier'
    | 'self-billing';
  state: 'done' | 'warning' | 'blocker';
  title: string;
  detail?: string;
  href?: string;
}

type Check = Omit<ChecklistItem, 'state' | 'title'> & { passed: string; problem: string | false; blocks?: true };

export async function closeChecklist(ctx: Context, input: { period: string }): Promise<ChecklistItem[]> {
  requireRole(ctx.actor, STAFF);
  const { period } = validate(z.object({ period: periodSchema }), input);
  return checkPlan(ctx, await planClose(ctx, period));
}

function listSome(names: string[]): string {
  const all = [...new Set(names)];
  return all.slice(0, 4).join(', ') + (all.length > 4 ? ` and ${all.length - 4} more` : '');
}

export async function checkPlan(ctx: Context, plan: ClosePlan): Promise<ChecklistItem[]> {
  const { period, ledger, accounts, missingRates } = plan;
  const { name, partner, role, flow, day, status, answerState, replacedBy } = clearingFiles;
  const ofMonth = and(
    eq(clearingFiles.period, period),
    eq(clearingFiles.isTest, false),
    inArray(role, ['bill', 'summary']),
  );
  const files = await ctx.db
    .select({ name, status, answerState, replacedBy })
    .from(clearingFiles)
    .where(and(ofMonth, or(ne(status, 'taken'), inArray(answerState, ['draft', 'awaited']))))
    .orderBy(name);
  const billed = await ctx.db
    .select({ partner, days: sql<string>`string_agg(${day}::text, ' ')` })
    .from(clearingFiles)
    .where(and(ofMonth, eq(flow, 'sent'), eq(role, 'bill')))
    .groupBy(partner);
  // A late bill for a closed month is corrected in this one, and a statement must not freeze its draft verdicts.
  const corrected = monthsFeeding(ledger.closed, period);
  const lateDrafts = await ctx.db
    .select({ name })
    .from(clearingFiles)
    .where(and(BILLS, inArray(clearingFiles.period, corrected), eq(answerState, 'draft'), eq(status, 'taken')))
    .orderBy(name);
  const earlier = await openMonthsBefore(ctx.db, period);

  const waiting = files.filter((file) => file.status === 'waiting');
  const drafts = [...lateDrafts, ...files.filter((file) => file.answerState === 'draft' && file.status !== 'waiting')];
  const unanswered = files.filter((file) => file.answerState === 'awaited' && file.replacedBy === null);
  const cleared = new Map(billed.map(({ partner, days }) => [partner, days]));
  const today = dayOf(ctx.now());
  const contracts = [...ledger.contracts.values()];
  const uncleared = eachDay(firstDay(period), lastDay(period)).filter(
    (date) =>
      date < today &&
      contracts.some(
        (contract) => !cleared.get(contract.partner)?.includes(date) && termsInForce(contract, 'inbound', date),
      ),
  );
  const disputed = accounts.reduce(
    (count, { statement: { position } }) =>
      count + position.inbound.disputedSessions + position.outbound.disputedSessions,
    0,
  );
  const undecided = (await proposedLateUsage(ctx))
    .filter((usage) => nextOpenPeriod(ledger.closed, usage.period) === period)
    .reduce((count, { sessions }) => count + sessions, 0);
  const names = (some: { name: string }[]): string => listSome(some.map((file) => file.name));

  const checks: Check[] = [
    {
      key: 'ended',
      blocks: true,
      passed: 'The month has ended',
      problem: period >= periodOf(today) && `${monthName(period)} has not ended`,
      detail: `Its last day is ${dateName(lastDay(period))}, GMT.`,
    },
    {
      key: 'drafts',
      blocks: true,
      passed: 'Every answer is released',
      problem: drafts.length > 0 && `${counted(drafts.length, 'draft answer')} must be released first`,
      detail: `${names(drafts)}.`,
      href: lateDrafts.length > 0 ? '/files?state=draft' : `/files?period=${period}&state=draft`,
    },
    {
      key: 'rates',
      blocks: true,
      passed: 'The exchange rates are there',
      problem: missingRates.length > 0 && `${counted(missingRates.length, 'exchange rate')} must be imported first`,
      detail: `${listSome(missingRates)}.`,
      href: '/rates',
    },
    {
      key: 'days',
      passed: 'Every day is cleared',
      problem: uncleared.length > 0 && `${counted(uncleared.length, 'day')} not cleared`,
      detail: `${listSome(uncleared)}. They have no file of their own, so a later one takes their sessions.`,
      href: `/calendar?period=${period}`,
    },
    {
      key: 'waiting',
      passed: 'Every received file is checked',
      problem: waiting.length > 0 && `${counted(waiting.length, 'received file')} waiting for a rate`,
      detail: `${names(waiting)}. They will count as a correction in the next open month.`,
      href: `/files?period=${period}`,
    },
    {
      key: 'unanswered',
      passed: 'Partners have answered every file',
      problem: unanswered.length > 0 && `${counted(unanswered.length, 'file')} not answered by partners`,
      detail:
        'They count as accepted, but for sessions in dispute. A later answer becomes a correction in the next open month.',
      href: `/files?period=${period}`,
    },
    {
      key: 'disputes',
      passed: 'Nothing is in dispute',
      problem: disputed > 0 && `${counted(disputed, 'session')} in dispute`,
      detail: 'They are left out. Each outcome becomes a correction in the next open month.',
      href: '/disputes',
    },
    {
      key: 'usage',
      passed: 'No changed usage waits for finance',
      problem: undecided > 0 && `${counted(undecided, 'session')} changed after billing`,
      detail: 'The month is invoiced as billed unless finance posts the difference first.',
      href: `/close?period=${period}#late-usage`,
    },
    {
      key: 'earlier',
      passed: 'No earlier month is open',
      problem: earlier.length > 0 && `${listSome(earlier.map(monthName))} still open`,
      detail: 'What it carries forward will pass over this month.',
      href: `/close?period=${earlier[0]}`,
    },
  ];
  if (contracts.some((contract) => termsOn(contract, 'outbound', lastDay(period))?.outbound?.selfBilling))
    checks.push(await checkSelfBilling(ctx, contracts, period));
  return checks.map(({ passed, problem, blocks, ...item }) =>
    problem
      ? { ...item, state: blocks ? 'blocker' : 'warning', title: problem }
      : { key: item.key, state: 'done', title: passed },
  );
}

async function checkSelfBilling(ctx: Context, contracts: Contract[], period: Period): Promise<Check> {
  const { consent, replacedBy } = clearingFiles;
  const open = await ctx.db
    .selectDistinct({ partner: clearingFiles.partner })
    .from(clearingFiles)
    .where(and(eq(clearingFiles.period, period), eq(consent, 'disputed'), isNull(replacedBy)));
  const partners = new Set(open.map(({ partner }) => partner));
  for (const contract of contracts)
    if (await hasSessionsToSelfBill(ctx.db, contract, lastDay(period))) partners.add(contract.partner);
  return {
    key: 'self-billing',
    passed: 'The bills that we make for partners are complete',
    problem: partners.size > 0 && `Self-billing is not finished for ${counted(partners.size, 'partner')}`,
    detail: `${listSome([...partners].sort())}: a bill is disputed, or sessions are in none yet. What comes later counts in a later month.`,
    href: `/files?period=${period}&flow=received`,
  };
}
