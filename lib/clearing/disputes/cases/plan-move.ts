import { and, count, eq, inArray, or, sql, type SQL } from 'drizzle-orm';
import { differences } from '@/db/schema/clearing';
import { disputeOffers, type DisputeCase, type DisputeOffer, type Side } from '@/db/schema/disputes';
import type { Context, TxContext } from '@/lib/core/auth/actor';
import { lockFile } from '@/lib/clearing/files/files';
import { refuseCountingTwice } from '@/lib/clearing/judge/resolve-differences';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { compare, isZero, round, type Decimal } from '@/lib/core/money/decimal';
import { ourConcession, outcomeOfConceding, type Move, type Resolution, type Selection, type Stake } from './moves';
import { caseMoney, countSessions } from './wording';

/** What a move would do, worked out before anyone decides whether it may. */
export interface Plan {
  /** Completes "<who> ...". */
  deed: string;
  /** What we give up once it binds. */
  concession: Decimal;
  /** Set when the move resolves something. */
  resolution?: { outcome: Resolution; agreed: Decimal; rows: SQL | undefined };
}

export function selectedRows(caseId: number, { recordNumbers, search }: Selection = {}): SQL | undefined {
  const searched = [differences.multiSessionId, differences.subscriber, differences.nas];
  return and(
    eq(differences.caseId, caseId),
    recordNumbers && inArray(differences.recordNumber, recordNumbers),
    search
      ? or(...searched.map((column) => sql`strpos(lower(${column}), lower(${search}::text collate "C")) > 0`))
      : undefined,
  );
}

export async function findOpenOffer(ctx: Context, caseId: number): Promise<DisputeOffer | undefined> {
  const [offer] = await ctx.db
    .select()
    .from(disputeOffers)
    .where(and(eq(disputeOffers.caseId, caseId), eq(disputeOffers.status, 'open')));
  return offer;
}

async function stakeOf(tx: TxContext, dispute: DisputeCase, selection?: Selection): Promise<Stake> {
  if (dispute.fileId === null || !(selection?.recordNumbers || selection?.search)) {
    return { sessions: dispute.openSessions, billed: dispute.openAmount, expected: dispute.openExpected };
  }
  const { charge, tax, expected } = differences;
  const [stake] = await tx.db
    .select({
      sessions: count(),
      billed: sql<string>`sum(${charge} + ${tax})`,
      expected: sql<string>`sum(least(${expected}, ${charge} + ${tax}))`,
    })
    .from(differences)
    .where(and(selectedRows(dispute.id, selection), eq(differences.outcome, 'open')));
  if (stake.sessions === 0) throw new Refusal('None of the chosen sessions is still in dispute in this case.');
  return stake;
}

/** An offer that could never be accepted is refused to its maker, not to the other side. */
async function requirePayable(tx: TxContext, { id, fileId }: DisputeCase): Promise<void> {
  if (fileId === null) return;
  const open = sql`${differences.fileId} = ${fileId} and ${selectedRows(id)} and ${differences.outcome} = 'open'`;
  await refuseCountingTwice(tx.db, await lockFile(tx.db, fileId), open);
}

export function checkAmount(
  money: Pick<DisputeCase, 'currency' | 'decimalPlaces'>,
  amount: Decimal | undefined,
  most: Decimal,
): Decimal {
  const refuse = (message: string): never => {
    throw refusalAt('amount', message);
  };
  if (amount === undefined) return refuse('Give the amount that was agreed.');
  if (compare(round(amount, money.decimalPlaces), amount) !== 0) {
    refuse(`Amounts here have ${money.decimalPlaces} decimal places.`);
  }
  if (compare(amount, most) > 0) refuse(`That is more than the ${caseMoney(money, most)} in question.`);
  return round(amount, money.decimalPlaces);
}

export async function planMove(tx: TxContext, dispute: DisputeCase, side: Side, move: Move): Promise<Plan> {
  const selection = 'selection' in move ? move.selection : undefined;
  const stake = await stakeOf(tx, dispute, selection);
  const money = (amount: Decimal): string => caseMoney(dispute, amount);
  const what = `${dispute.fileId === null ? 'the disputed part of the invoice' : countSessions(stake.sessions)}, billed at ${money(stake.billed)}`;
  const resolving = (deed: string, outcome: Resolution, settled?: Decimal): Plan => {
    const agreed = { withdrawn: '0', upheld: stake.billed, settled: settled ?? '0' }[outcome];
    const resolution = { outcome, agreed, rows: selectedRows(dispute.id, selection) };
    return { deed, concession: ourConcession(dispute, stake, agreed), resolution };
  };

  if (move.kind === 'concede') {
    const outcome = outcomeOfConceding(dispute, side);
    return resolving(`${outcome === 'withdrawn' ? 'withdrew' : 'agreed to pay'} ${what}`, outcome);
  }
  if (move.kind === 'record') {
    const settled = move.outcome === 'settled' ? checkAmount(dispute, move.amount, stake.billed) : undefined;
    const result = settled ? `settled at ${money(settled)}` : move.outcome;
    return resolving(`recorded an agreement made outside the portal: ${what}, ${result}`, move.outcome, settled);
  }
  if (move.kind === 'offer') {
    const amount = checkAmount(dispute, move.amount, stake.billed);
    if (!isZero(amount)) await requirePayable(tx, dispute);
    return { deed: `offered ${money(amount)} for ${what}`, concession: ourConcession(dispute, stake, amount) };
  }

  const offer = await findOpenOffer(tx, dispute.id);
  if (offer?.id !== move.offerId) throw new Refusal('That offer no longer stands. Reload the page.');
  if (move.kind === 'retract') {
    if (offer.side !== side) throw new Refusal('Only the side that made an offer can take it back.');
    return { deed: `took back the offer of ${money(offer.amount)}`, concession: '0' };
  }
  if (offer.side === side) throw new Refusal('An offer is for the other side to answer.');
  if (move.kind === 'decline') return { deed: `declined the offer of ${money(offer.amount)}`, concession: '0' };
  return resolving(`accepted the offer of ${money(offer.amount)}`, 'settled', offer.amount);
}
