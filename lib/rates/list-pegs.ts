import type { VersionTerms } from '@/lib/agreements/terms';
import { requireRole, STAFF, type Context } from '@/lib/auth/actor';
import type { Decimal } from '@/lib/money/decimal';
import { explainPeg, findPeg, pegDate, type PegQuery } from './peg';
import { dayOf, eachDay, firstDay, lastDay, periodOf, type Day, type Period } from '@/lib/time/calendar';
import { isCommercialOn, termsOn } from '@/lib/agreements/contract';
import { loadContracts } from '@/lib/agreements/load-contracts';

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
export async function listPegs(ctx: Context, period: Period): Promise<NeededPeg[]> {
  requireRole(ctx.actor, STAFF);
  const needs = new Map<string, PegQuery & { partners: string[] }>();
  const days = eachDay(firstDay(period), lastDay(period));
  for (const contract of (await loadContracts(ctx.db)).values()) {
    const versions = new Set(days.filter((day) => isCommercialOn(contract, day)).map((day) => termsOn(contract, day)));
    for (const terms of versions) {
      if (!terms) continue;
      const { fileCurrency: base, pegDay } = terms;
      for (const quote of [terms.inbound?.iotCurrency, terms.outbound?.iotCurrency, terms.paymentCurrency]) {
        if (!quote || quote === base) continue;
        const key = `${base} ${quote} ${pegDay}`;
        const partners = new Set([...(needs.get(key)?.partners ?? []), contract.partner]);
        needs.set(key, { base, quote, period, pegDay, partners: [...partners] });
      }
    }
  }
  return Promise.all(
    [...needs.keys()].sort().map(async (key): Promise<NeededPeg> => {
      const need = needs.get(key)!;
      const peg = await explainPeg(ctx.db, need);
      const day = pegDate(period, need.pegDay);
      const state = peg?.frozen ? 'used' : day >= dayOf(ctx.now()) ? 'upcoming' : peg ? 'ready' : 'missing';
      return { ...need, pegDate: day, state, rate: peg?.rate, date: peg?.date, via: peg?.via };
    }),
  );
}

/** This month's pegs for a version's networks, by "BASE/QUOTE", where there are any. */
export async function currentPegs(ctx: Context, terms: VersionTerms): Promise<Record<string, Decimal>> {
  requireRole(ctx.actor, STAFF);
  const { fileCurrency: base, pegDay } = terms;
  const found: Record<string, Decimal> = {};
  for (const { iotCurrency: quote } of Object.values(terms.networks)) {
    const peg = await findPeg(ctx.db, { base, quote, pegDay, period: periodOf(ctx.now()) });
    if (peg) found[`${base}/${quote}`] = peg.rate;
  }
  return found;
}
