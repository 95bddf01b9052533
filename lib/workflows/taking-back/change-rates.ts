import { and, eq, sql } from 'drizzle-orm';
import type { Trace } from '@/db/schema/imports';
import { exchangeRates, rateOffers } from '@/db/schema/rates';
import { changeUsedRates, type MovedPeg } from '@/lib/contracts/rates/change-used-rates';
import type { Rate } from '@/lib/contracts/rates/derive-rate';
import { rateSchema } from '@/lib/contracts/rates/import-rates';
import { STAFF, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, refusalAt, validate } from '@/lib/core/errors/refusal';
import { compare } from '@/lib/core/money/decimal';
import { counted } from '@/lib/core/text/wording';
import { monthName } from '@/lib/core/time/names';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import type { Act } from './take-back';

/** The files stay as they are, and the difference is posted as for a backdated amendment. */
export function correctRate(input: unknown): Act {
  return {
    roles: STAFF,
    async run(tx) {
      const { date, base, quote, rate } = validate(rateSchema, input);
      const itself = and(eq(exchangeRates.date, date), eq(exchangeRates.base, base), eq(exchangeRates.quote, quote));
      const [held] = await tx.db.select().from(exchangeRates).where(itself);
      if (!held) throw new NotFound('There is no such rate.');
      if (compare(held.rate, rate) === 0) throw refusalAt('rate', 'That is the rate on record');
      const source = `Corrected by ${tx.actor.name}`;
      await tx.db.insert(rateOffers).values({ trace: 0, date, base, quote, rate, source });
      const moved = await changeUsedRates(tx.db, () =>
        tx.db.update(exchangeRates).set({ rate, source }).where(itself).returning(),
      );
      return {
        action: 'rate.correct',
        summary: `Corrected ${base}/${quote} of ${date} from ${held.rate} to ${rate}.`,
        notes: await describePegs(tx, moved),
      };
    },
  };
}

/** A used rate stays if another import gave it too. Otherwise the latest that is left holds, or none. */
export async function withdrawRates(tx: TxContext, { id }: Trace): Promise<string[]> {
  type Changed = Omit<Rate, 'rate'> & { used: boolean; isGone: boolean };
  let changed: Changed[] = [];
  const moved = await changeUsedRates(tx.db, async () => {
    changed = await tx.db.execute<Pick<Changed, keyof Changed>>(sql`
      with withdrawn as (delete from rate_offers where trace = ${id} returning date, base, quote),
      changes as (
        select date, base, quote, held.used, holding.rate, holding.source
        from withdrawn join exchange_rates held using (date, base, quote)
        left join lateral (
          select rate, source from rate_offers offer
          where (offer.date, offer.base, offer.quote) = (held.date, held.base, held.quote) and trace <> ${id}
          order by (held.used and offer.rate = held.rate) desc, id desc limit 1) holding on true
        where holding.rate is distinct from held.rate),
      gone as (
        delete from exchange_rates held using changes
        where (held.date, held.base, held.quote) = (changes.date, changes.base, changes.quote) and changes.rate is null),
      replaced as (
        update exchange_rates held set rate = changes.rate, source = changes.source from changes
        where (held.date, held.base, held.quote) = (changes.date, changes.base, changes.quote) and changes.rate is not null)
      select date::text, base, quote, used, rate is null as "isGone" from changes`);
    return changed.filter(({ used }) => used);
  });
  const gone = changed.filter(({ isGone }) => isGone).length;
  const others =
    changed.length > gone ? ` For ${counted(changed.length - gone, 'more', 'more')}, another import's holds.` : '';
  return [`It takes away ${counted(gone, 'rate')}.${others}`, ...(await describePegs(tx, moved))];
}

async function describePegs(tx: TxContext, moved: MovedPeg[]): Promise<string[]> {
  const closed = await loadClosedPeriods(tx.db);
  const pegs = moved.map(({ base, quote, period, was, is }) =>
    is === null
      ? `${monthName(period)} has no ${base}/${quote} rate now. Its bills stand at ${was}, and the difference is posted when a rate comes.`
      : `${monthName(period)} takes ${base}/${quote} at ${is}, not ${was}. Its files stay as they are.`,
  );
  const months = moved
    .filter(({ period }) => closed.has(period))
    .map(
      ({ period }) =>
        `${monthName(period)} is closed: its statements and invoices keep their rates unless it is reopened.`,
    );
  return [...new Set([...pegs, ...months])];
}
