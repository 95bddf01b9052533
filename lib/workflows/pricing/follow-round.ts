import { and, desc, eq, inArray } from 'drizzle-orm';
import { lockDirectory } from '@/db/locks';
import { agreementVersions } from '@/db/schema/agreements';
import { users } from '@/db/schema/auth';
import { priceRounds, roundProposals, type PriceRound } from '@/db/schema/commercial';
import { discardDraft } from '@/lib/contracts/agreements/edit-draft';
import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { withdrawProposal } from '@/lib/contracts/agreements/negotiate';
import { awaitedOf } from '@/lib/contracts/agreements/terms/agreement-copy';
import { rowId } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';
import { dayOf, daysBetween } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';

export const REMINDER_DAYS = 7;

export const ROUND_STATES = {
  accepted: 'Accepted',
  changes: 'Asked for changes',
  due: 'Needs a reminder',
  waiting: 'Waiting',
  withdrawn: 'Withdrawn',
} as const;

export interface RoundLine {
  view: AgreementView;
  state: keyof typeof ROUND_STATES;
  /** What the partner wants changed. */
  note: string | null;
  /** Of the answer, or else of the proposal or its last reminder. */
  at: Date;
  isReminded: boolean;
  /** Some partner that must answer has nobody who can sign in. */
  lacksUser: boolean;
}

export interface Round extends PriceRound {
  lines: RoundLine[];
}

function lineOf(
  round: PriceRound,
  { versionId, remindedAt }: typeof roundProposals.$inferSelect,
  view: AgreementView,
  now: Date,
): Omit<RoundLine, 'lacksUser'> {
  const version = view.versions.find(({ id }) => id === versionId);
  const answer = view.responses.findLast((each) => each.versionId === versionId);
  const asked = { view, note: null, at: remindedAt ?? round.createdAt, isReminded: remindedAt !== null };
  if (version?.signedAt) return { ...asked, state: 'accepted', at: version.signedAt };
  if (version?.state === 'proposed')
    return { ...asked, state: daysBetween(dayOf(asked.at), dayOf(now)) >= REMINDER_DAYS ? 'due' : 'waiting' };
  if (answer?.kind === 'changes') return { ...asked, state: 'changes', note: answer.note, at: answer.at };
  return { ...asked, state: 'withdrawn' };
}

/** The latest first. With `openOnly`, those that wait for some partner. */
export async function listRounds(ctx: Context, filter: { id?: number; openOnly?: boolean } = {}): Promise<Round[]> {
  requireRole(ctx.actor, STAFF);
  const open = ctx.db
    .select({ id: roundProposals.roundId })
    .from(roundProposals)
    .innerJoin(agreementVersions, eq(agreementVersions.id, roundProposals.versionId))
    .where(eq(agreementVersions.state, 'proposed'));
  const rounds = await ctx.db
    .select()
    .from(priceRounds)
    .where(
      and(
        filter.id === undefined ? undefined : eq(priceRounds.id, filter.id),
        filter.openOnly ? inArray(priceRounds.id, open) : undefined,
      ),
    )
    .orderBy(desc(priceRounds.id));
  if (rounds.length === 0) return [];
  const proposals = await ctx.db
    .select()
    .from(roundProposals)
    .where(
      inArray(
        roundProposals.roundId,
        rounds.map(({ id }) => id),
      ),
    );
  const [views, signers] = await Promise.all([
    listAgreements(ctx, { ids: [...new Set(proposals.map(({ agreementId }) => agreementId))] }),
    ctx.db.selectDistinct({ partner: users.partner }).from(users).where(eq(users.active, true)),
  ]);
  return rounds.map((round) => ({
    ...round,
    lines: views.flatMap((view) => {
      const proposal = proposals.find(({ roundId, agreementId }) => roundId === round.id && agreementId === view.id);
      const lacksUser = awaitedOf(view).some((code) => !signers.some(({ partner }) => partner === code));
      return proposal ? { ...lineOf(round, proposal, view, ctx.now()), lacksUser } : [];
    }),
  }));
}

export async function getRound(ctx: Context, input: unknown): Promise<Round> {
  const [round] = await listRounds(ctx, { id: validate(rowId, input) });
  if (!round) throw new NotFound('There is no such price round.');
  return round;
}

export const isUnanswered = ({ state }: RoundLine): boolean => state === 'due' || state === 'waiting';

/** Works on the round's unanswered proposals, and returns how many there were. */
async function withUnanswered(
  ctx: Context,
  roundId: unknown,
  isMeant: (line: RoundLine) => boolean,
  verb: 'remind' | 'withdraw',
  work: (tx: TxContext, line: RoundLine, round: Round) => Promise<void>,
): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const round = await getRound(tx, roundId);
    const lines = round.lines.filter((line) => isUnanswered(line) && isMeant(line));
    if (lines.length === 0) throw new Refusal('None of those waits for an answer.');
    for (const line of lines) await work(tx, line, round);
    await recordAudit(tx, {
      action: `round.${verb}`,
      summary: `${verb === 'remind' ? 'Sent a reminder of' : 'Withdrew'} ${counted(lines.length, 'proposal')}. ${round.name}.`,
      subject: `round:${round.id}`,
    });
    return lines.length;
  });
}

/** Those that need it, or all that wait. */
export function remindRound(ctx: Context, roundId: unknown, whom: 'due' | 'all'): Promise<number> {
  const isMeant = ({ state }: RoundLine): boolean => whom === 'all' || state === 'due';
  return withUnanswered(ctx, roundId, isMeant, 'remind', async (tx, { view }, round) => {
    const { number, effectiveFrom } = view.pending!;
    const title = `Reminder: ${view.names[view.self]} waits for your answer to version ${number} of ${view.reference}`;
    const detail = `It is to take effect on ${dateName(effectiveFrom)}.`;
    for (const partner of awaitedOf(view)) await notify(tx, { partner, title, detail, href: '/portal/agreement' });
    await tx.db
      .update(roundProposals)
      .set({ remindedAt: tx.now() })
      .where(and(eq(roundProposals.roundId, round.id), eq(roundProposals.agreementId, view.id)));
  });
}

/** What was accepted stands. */
export function withdrawRound(ctx: Context, roundId: unknown): Promise<number> {
  return withUnanswered(
    ctx,
    roundId,
    () => true,
    'withdraw',
    async (tx, { view }) => {
      const title = `${view.names[view.self]} has withdrawn version ${view.pending!.number} of ${view.reference}`;
      await withdrawProposal(tx, { agreementId: view.id });
      await discardDraft(tx, { agreementId: view.id });
      for (const partner of view.partners) await notify(tx, { partner, title, href: '/portal/agreement' });
    },
  );
}
