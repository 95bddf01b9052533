import { desc, eq } from 'drizzle-orm';
import { disputeCases, type DisputeCase, type Side } from '@/db/schema/disputes';
import type { Context } from '@/lib/core/auth/actor';
import { addComment } from '@/lib/clearing/disputes/add-comment';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { findOpenOffer } from '@/lib/clearing/disputes/cases/plan-move';
import { loadPolicy, setPolicy } from '@/lib/clearing/disputes/cases/policy';
import { findCase } from '@/lib/clearing/disputes/cases/refresh-case';
import { billingSide, otherSide } from '@/lib/clearing/disputes/cases/sides';
import { add, compare, divide, isZero, multiply, subtract, type Decimal } from '@/lib/core/money/decimal';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { DEMO_PARTNER } from './cast';

/** The people on one case, who act in turn between its opening and now. */
class Negotiation {
  private steps = 0;

  constructor(
    private readonly ctx: Context,
    readonly dispute: DisputeCase,
  ) {}

  as(side: Side): Context {
    const time = new Date(
      Math.min(this.dispute.openedAt.getTime() + ++this.steps * 2.6 * 3_600_000, this.ctx.now().getTime()),
    );
    const actor =
      side === 'us'
        ? ({ userId: null, name: 'Demo manager', role: 'manager', partner: null } as const)
        : ({ userId: null, name: 'Demo partner', role: 'partner', partner: this.dispute.partner } as const);
    return { ...this.ctx, actor, now: () => time };
  }

  async move(side: Side, move: object): Promise<void> {
    const { id: caseId, version } = await findCase(this.ctx, this.dispute.id);
    const offerId = (await findOpenOffer(this.ctx, caseId))?.id;
    await makeMove(this.as(side), invoiceLedger, { caseId, version, offerId, ...move });
  }

  /** That share of the way from the payer's figure to the bill. */
  between(share: Decimal): Decimal {
    const { openAmount, openExpected, decimalPlaces } = this.dispute;
    return divide(add(openExpected, multiply(subtract(openAmount, openExpected), share)), '1', decimalPlaces);
  }
}

const STORIES: ((talks: Negotiation, biller: Side, payer: Side) => Promise<void>)[] = [
  async function offerOnTheTable(talks, biller) {
    const caseId = talks.dispute.id;
    await addComment(talks.as('us'), {
      caseId,
      internal: true,
      text: 'Our records are complete for that day. No need to give much.',
    });
    await addComment(talks.as('partner'), {
      caseId,
      text: 'Here is the log of our rating run.',
      attachment: {
        name: 'rating-run.txt',
        bytes: Buffer.from(`Rating run for ${talks.dispute.subject}: no warnings.\n`),
      },
    });
    await talks.move('partner', {
      kind: 'offer',
      amount: talks.between(biller === 'partner' ? '0.5' : '0.3'),
      note: 'Shall we meet here?',
    });
  },
  async function settled(talks, biller, payer) {
    await talks.move(biller, { kind: 'offer', amount: talks.between('0.6') });
    await talks.move(payer, { kind: 'offer', amount: talks.between('0.2'), note: 'This is as far as we can go.' });
    await talks.move(biller, { kind: 'accept' });
  },
  async function agreedByPhone(talks) {
    await talks.move('us', {
      kind: 'record',
      outcome: 'settled',
      amount: talks.between('0.1'),
      note: 'Agreed with their roaming desk on the monthly call.',
    });
  },
  async function conceded(talks) {
    await talks.move('partner', { kind: 'concede', note: 'You are right. Sorry for the trouble.' });
  },
];

/** Takes a few cases to different stages, and leaves the rest as they opened. */
export async function seedDisputes(ctx: Context): Promise<void> {
  const open = await ctx.db
    .select()
    .from(disputeCases)
    .where(eq(disputeCases.status, 'open'))
    .orderBy(desc(eq(disputeCases.partner, DEMO_PARTNER)), desc(disputeCases.openAmount), disputeCases.id);
  // A session billed twice has no right amount, and can only be withdrawn.
  const negotiable = open.filter(
    ({ openExpected, openAmount }) => !isZero(openExpected) && compare(openExpected, openAmount) < 0,
  );
  const others = negotiable.filter(({ partner }) => partner !== DEMO_PARTNER);
  const featured = negotiable.filter(({ partner }) => partner === DEMO_PARTNER).slice(0, 2);
  const large = others.findLast(({ currency }) => currency !== featured.at(0)?.currency) ?? others.at(-1);
  const cast = [...featured, ...others.filter((dispute) => dispute !== large)];
  for (const [place, story] of STORIES.slice(0, cast.length).entries()) {
    const biller = billingSide(cast[place]);
    await story(new Negotiation(ctx, cast[place]), biller, otherSide(biller));
  }

  // The demo's sums are small, so another currency than the demo partner's gets a limit that sends a concession to finance.
  if (!large) return;
  const limit = divide(subtract(large.openAmount, large.openExpected), '4', 2);
  await setPolicy(ctx, { ...(await loadPolicy(ctx.db)), limitsByCurrency: { [large.currency]: limit } });
  const talks = new Negotiation(ctx, large);
  await talks.move('us', { kind: 'offer', amount: talks.between('0.5'), note: 'Let us split the difference.' });
}
