import { z } from 'zod';
import { DIRECTIONS } from '@/db/schema/words';
import { amount, currency, distinct, optional, wriCode } from '@/lib/contracts/partners/fields';
import { grouped } from '@/lib/core/text/wording';
import { eachMonth, firstDay, lastDay, monthsBetween, periodSchema, type Day } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import type { Terms } from './contract';
import { volumeSchema } from './terms';
import { describeVolumeTerms } from './wording';

export const MOST_DEAL_MONTHS = 36;

/** What a deal is, apart from its reference and its status. */
export const dealShape = {
  partners: distinct(wriCode, 2000)
    .refine((codes) => codes.length > 0, 'Choose at least one member')
    .transform((codes) => codes.toSorted()),
  direction: z.enum(DIRECTIONS, 'Choose inbound or outbound'),
  from: periodSchema,
  to: periodSchema,
  currency,
  settle: z.enum(['monthly', 'end'], 'Choose monthly or end').default('monthly'),
  commitment: optional(amount),
  volume: optional(volumeSchema),
};

export type DealTerms = z.output<z.ZodObject<typeof dealShape>>;

export function checkDealShape({ from, to, commitment, volume }: DealTerms, check: z.RefinementCtx): void {
  const fail = (field: string, message: string): void => check.addIssue({ code: 'custom', path: [field], message });
  if (to < from) fail('to', 'Choose the first month or a later one');
  if (monthsBetween(from, to) >= MOST_DEAL_MONTHS) fail('to', `A deal runs for at most ${MOST_DEAL_MONTHS} months`);
  if (!commitment && !volume) fail('commitment', 'Give a commitment, volume prices, or both');
}

export const describeTerm = ({ from, to }: Pick<DealTerms, 'from' | 'to'>): string =>
  from === to ? monthName(from) : `${monthName(from)} to ${monthName(to)}`;

/** In words that are true from either side. It names no member. */
export function describeDeal(terms: Omit<DealTerms, 'partners'>, host: string): [label: string, value: string][] {
  const { direction, currency, settle, commitment, volume } = terms;
  return [
    [
      'Traffic',
      direction === 'inbound'
        ? `The members’ subscribers on the network of ${host}`
        : `The subscribers of ${host} on the members’ networks`,
    ],
    ['Term', describeTerm(terms)],
    ['Prices', volume ? describeVolumeTerms(volume, currency) : 'As in each member’s agreement'],
    ['Commitment', commitment ? `${grouped(commitment)} ${currency} over the term, without tax` : 'None'],
    ['Settled', settle === 'monthly' ? 'At each month’s close' : 'When its last month is closed'],
    ['Shared', 'In proportion to each member’s volume'],
  ];
}

/** Why a deal cannot stand beside one member's versions, which come oldest first and end before `end`. */
export function clashWithVersions(deal: DealTerms, versions: Terms[], end: Day | null = null): string | undefined {
  for (const month of eachMonth(deal.from, deal.to).filter((each) => end === null || firstDay(each) < end)) {
    const begun = versions.filter(({ effectiveFrom }) => effectiveFrom <= lastDay(month));
    const first = begun.findLastIndex(({ effectiveFrom }) => effectiveFrom <= firstDay(month));
    const other = begun
      .slice(Math.max(0, first))
      .find((terms) => terms[deal.direction] && terms.fileCurrency !== deal.currency);
    if (other) return `${other.reference} clears ${monthName(month)} in ${other.fileCurrency}, not in ${deal.currency}`;
    const { volume, commitment } = begun.at(-1)?.[deal.direction]?.monthly ?? {};
    if (volume || commitment)
      return `${begun.at(-1)!.reference} has ${volume ? 'monthly volume prices' : 'a monthly commitment'} in ${monthName(month)}`;
  }
  return undefined;
}

declare module '@/db/schema/columns' {
  interface Documents {
    dealTerms: DealTerms;
  }
}
