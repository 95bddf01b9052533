import { DIRECTIONS } from '@/db/schema/words';
import { saveDeal } from '@/lib/contracts/agreements/deals/edit-deal';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { requestChanges } from '@/lib/contracts/agreements/negotiate';
import type { SetupDeal } from '@/lib/contracts/agreements/setup/setup-format';
import type { Context } from '@/lib/core/auth/actor';
import { divide } from '@/lib/core/money/decimal';
import {
  addDays,
  addMonths,
  dayOf,
  eachMonth,
  firstDay,
  periodOf,
  type Day,
  type Period,
} from '@/lib/core/time/calendar';
import { writeWorkbook } from '@/lib/workflows/moving-in/write-workbook';
import { proposeRound } from '@/lib/workflows/pricing/propose-round';
import { accept, asPartner } from './agreements';
import { DEMO_PARTNER, DEMO_PARTNERS, SELF_BILLED_PARTNER } from './cast';
import type { PartnerFile } from './partner-files';
import { createRandom } from './random';

// The commercial side: two years from an earlier system, two deals that run, two rival drafts, and a price round.

const EARLIER_MONTHS = 22;

const firstMonthOf = (today: Day): Period => addMonths(periodOf(today), -2);

/** The first is heading for a shortfall, and posts nothing until it ends. The second posts at each close. */
export function demoDeals(today: Day): SetupDeal[] {
  const from = firstMonthOf(today);
  const year = from.slice(0, 4);
  return [
    {
      ...{ reference: `DEAL-${year}-001`, status: 'signed', partners: [DEMO_PARTNER, 'MYSKIL'], direction: 'outbound' },
      ...{ from, to: addMonths(from, 5), currency: 'XDR', settle: 'end', commitment: '40000' },
      volume: {
        kind: 'graduated',
        tiers: [{ upTo: 500_000, price: '0.027' }, { upTo: 1_200_000, price: '0.022' }, { price: '0.018' }],
      },
    },
    {
      ...{ reference: `DEAL-${year}-002`, status: 'signed', partners: ['BRAMAR', 'KWTSAH'], direction: 'inbound' },
      ...{ from, to: addMonths(from, 11), currency: 'USD', settle: 'monthly', commitment: '45000' },
      volume: { kind: 'graduated', tiers: [{ upTo: 600_000, price: '0.05' }, { price: '0.04' }] },
    },
  ];
}

export async function earlierMonthsWorkbook(today: Day): Promise<PartnerFile> {
  const random = createRandom(2024);
  const firstMonth = firstMonthOf(today);
  const months = eachMonth(addMonths(firstMonth, -EARLIER_MONTHS), addMonths(firstMonth, -1)).flatMap((period, age) =>
    DEMO_PARTNERS.flatMap(({ wriCode: partner, sessionsPerDay }) =>
      DIRECTIONS.filter((direction) => sessionsPerDay[direction] > 0).map((direction) => {
        const sessions = Math.floor(
          (sessionsPerDay[direction] * 30 * random.between(55 + 2 * age, 70 + 2 * age)) / 105,
        );
        const megabytes = sessions * random.between(300, 340);
        const amount = divide(String(megabytes * random.between(42, 50)), '1000', 2);
        return { period, partner, direction, currency: 'USD', amount, megabytes, sessions };
      }),
    ),
  );
  return { name: 'earlier-months.xlsx', bytes: Buffer.from(await writeWorkbook({ start: [{ firstMonth }], months })) };
}

async function seedRivalDrafts(ctx: Context, [running]: SetupDeal[]): Promise<void> {
  const from = addMonths(running.to, 1);
  const next = { ...running, from, to: addMonths(from, 11), settle: 'monthly' };
  const year = from.slice(0, 4);
  await saveDeal(ctx, {
    ...next,
    reference: `DEAL-${year}-003`,
    commitment: '70000',
    volume: { kind: 'graduated', tiers: [{ price: '0.021' }] },
  });
  await saveDeal(ctx, { ...next, reference: `DEAL-${year}-004`, commitment: undefined });
}

async function seedRound(ctx: Context): Promise<void> {
  const today = dayOf(ctx.now());
  const then = new Date(`${addDays(today, -9)}T09:00:00Z`);
  const change = {
    direction: 'outbound',
    kind: 'percent',
    value: '-10',
    from: firstDay(addMonths(periodOf(today), 2)),
  };
  await proposeRound(
    { ...ctx, now: () => then },
    { ...change, partners: ['BRAMAR', 'KWTSAH', SELF_BILLED_PARTNER.wriCode] },
  );
  const agreementOf = async (partner: string): Promise<number> => (await listAgreements(ctx, { partner }))[0].id;
  await accept(ctx, await agreementOf('BRAMAR'), 'BRAMAR');
  const note = 'We can do 5% now, and the rest when our new gateway is in service.';
  await requestChanges(asPartner(ctx, 'KWTSAH'), { agreementId: await agreementOf('KWTSAH'), note });
}

export async function seedCommercial(ctx: Context): Promise<void> {
  await seedRivalDrafts(ctx, demoDeals(dayOf(ctx.now())));
  await seedRound(ctx);
}
