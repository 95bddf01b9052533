import type { VersionTerms } from '@/lib/contracts/agreements/terms/terms';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import { explainPeg, findPeg, pegDate, type PegQuery } from './peg';
import { dayOf, firstDay, lastDay, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import { isCommercialOn, termsOn, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { directionTerms } from '@/lib/contracts/agreements/terms/direction-terms';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';

export interface NeededPeg extends PegQuery {
  partners: string[];
  pegDate: Day;
  /** Used: it can never change. Upcoming: its peg day is not over, so a later rate may yet take its place. */
  state: 'used' | 'ready' | 'upcoming' | 'missing';
  rate?: Decimal;
  date?: Day;
  via?: string | null;
}

/** The exchange rates that the agreements need in a month, for rating and for invoices. */
export async function listPegs(
  ctx: Context,
  period: Period,
  contracts?: Map<string, Contract>,
  further: (PegQuery & { partner: string })[] = [],
): Promise<NeededPeg[]> {
  requireRole(ctx.actor, STAFF);
  const needs = new Map<string, PegQuery & { partners: string[] }>();
  const need = ({ partner, ...query }: PegQuery & { partner: string }): void => {
    if (query.quote === query.base) return;
    const key = `${query.base} ${query.quote} ${query.pegDay}`;
    needs.set(key, { ...query, partners: [...new Set([...(needs.get(key)?.partners ?? []), partner])] });
  };
  further.forEach(need);
  const [first, last] = [firstDay(period), lastDay(period)];
  for (const contract of (contracts ?? (await loadContracts(ctx.db))).values()) {
    // The terms in force can change only on these days.
    const starts = [
      first,
      ...contract.versions.inbound.map((terms) => terms.effectiveFrom),
      ...contract.commercial.map(({ from }) => from),
    ];
    const commercial = starts.filter((day) => day >= first && day <= last && isCommercialOn(contract, day));
    const priced = (['inbound', 'outbound'] as const).flatMap((direction) =>
      [...new Set(commercial.map((day) => termsOn(contract, direction, day)))].flatMap((terms) =>
        terms?.[direction] ? { ...terms, iotCurrency: terms[direction].iotCurrency } : [],
      ),
    );
    for (const { fileCurrency: base, pegDay, iotCurrency, paymentCurrency } of priced) {
      for (const quote of [iotCurrency, paymentCurrency])
        need({ base, quote, period, pegDay, partner: contract.partner });
    }
  }
  return Promise.all(
    [...needs.keys()].sort().map(async (key): Promise<NeededPeg> => {
      const query = needs.get(key)!;
      const peg = await explainPeg(ctx.db, query);
      const day = pegDate(period, query.pegDay);
      const state = peg?.frozen ? 'used' : day >= dayOf(ctx.now()) ? 'upcoming' : peg ? 'ready' : 'missing';
      return { ...query, pegDate: day, state, rate: peg?.rate, date: peg?.date, via: peg?.via };
    }),
  );
}

/** This month's pegs for a version's networks, by "NETWORK BASE/QUOTE", where there are any. */
export async function currentPegs(ctx: Context, terms: VersionTerms): Promise<Record<string, Decimal>> {
  requireRole(ctx.actor, STAFF);
  const found: Record<string, Decimal> = {};
  for (const [code, { iotCurrency: quote }] of Object.entries(terms.networks)) {
    const { fileCurrency: base, pegDay } = directionTerms(terms, code);
    const peg = await findPeg(ctx.db, { base, quote, pegDay, period: periodOf(ctx.now()) });
    if (peg) found[`${code} ${base}/${quote}`] = peg.rate;
  }
  return found;
}
