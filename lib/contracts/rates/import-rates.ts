import { inArray, or, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockRates } from '@/db/locks';
import { exchangeRates } from '@/db/schema/rates';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { notACurrency } from '@/lib/core/money/currency';
import { compare, isDecimal } from '@/lib/core/money/decimal';
import { currency } from '@/lib/contracts/partners/fields';
import { daySchema } from '@/lib/core/time/calendar';
import type { Rate } from './derive-rate';

export interface RatesImported {
  added: number;
  changed: number;
  unchanged: number;
  /** Rates that differ from one that a file has used, which stands. */
  kept: number;
  message: string;
  warnings: string[];
}

const RATE_MESSAGE = 'Give a rate above zero, such as 1.3683, with a point for decimals';
export const rateSchema = z
  .object({
    date: daySchema,
    base: currency,
    quote: currency,
    rate: z
      .string(RATE_MESSAGE)
      .trim()
      .refine((rate) => isDecimal(rate) && compare(rate, '0') > 0, RATE_MESSAGE),
  })
  .refine(({ base, quote }) => base !== quote, { path: ['quote'], message: 'Give two different currencies' });

export async function importRates(
  ctx: Context,
  input: readonly Rate[],
  source: string,
  trace: number = 0,
): Promise<RatesImported> {
  requireRole(ctx.actor, STAFF);
  const rates = withoutRepeats(validate(z.array(rateSchema).max(2_000_000), input));
  return inTransaction(ctx, async (tx) => {
    await lockRates(tx.db, 'write');
    await checkCurrencies(tx.db, rates);
    const given = sql`json_to_recordset(${JSON.stringify(rates)}::text::json)
      as given (date date, base text, quote text, rate numeric)`;
    const differing = await tx.db.execute<Pick<Rate, keyof Rate> & { held: string; used: boolean }>(sql`
      select date::text, base, quote, given.rate::text, held.rate::text as held, used
      from ${given} join exchange_rates held using (date, base, quote)
      where given.rate <> held.rate order by 1, 2, 3`);
    const [{ written }] = await tx.db.execute<{ written: number }>(sql`
      with written as (
        insert into exchange_rates as held (date, base, quote, rate, source)
        select date, base, quote, rate, ${source} from ${given}
        on conflict (date, base, quote) do update set rate = excluded.rate, source = excluded.source
          where held.rate <> excluded.rate and not held.used
        returning 1)
      select count(*)::int as written from written`);
    await tx.db.execute(sql`insert into rate_offers (trace, date, base, quote, rate, source)
      select ${trace}, date, base, quote, rate, ${source} from ${given}`);

    const warnings = differing
      .filter(({ used }) => used)
      .map(
        ({ base, quote, date, held, rate }) =>
          `${base}/${quote} of ${date} stays ${held}, not ${rate}: a file has used it. Correct it on the page of rates.`,
      );
    const kept = warnings.length;
    const changed = differing.length - kept;
    const counts = { added: written - changed, changed, unchanged: rates.length - written - kept, kept };
    const message = describe(counts);
    if (written > 0) {
      await recordAudit(tx, {
        action: 'rates.import',
        summary: `${source}: ${message}`,
        details: { ...counts, corrections: differing.filter(({ used }) => !used).slice(0, 100) },
      });
      await markBooksStale(tx.db);
      // Bills whose rate was withdrawn wait for another.
      await enqueue(tx.db, 'post-amendments', {}, { key: 'post-amendments' });
    }
    return { ...counts, message, warnings };
  });
}

export async function enterRate(ctx: Context, input: unknown): Promise<RatesImported> {
  requireRole(ctx.actor, STAFF);
  return inTransaction(ctx, async (tx) => {
    const result = await importRates(tx, [validate(rateSchema, input)], `Entered by ${ctx.actor.name}`);
    if (result.kept > 0) throw new Refusal(result.warnings[0], { rate: result.warnings[0] });
    return result;
  });
}

/** A rate that is on record may be corrected whatever its currencies. */
async function checkCurrencies(db: Db, rates: Rate[]): Promise<void> {
  const unknown = await unknownCurrencies(
    db,
    rates.flatMap(({ base, quote }) => [base, quote]),
  );
  if (unknown.length === 0) return;
  const stored = await db
    .select()
    .from(exchangeRates)
    .where(or(inArray(exchangeRates.base, unknown), inArray(exchangeRates.quote, unknown)));
  const onRecord = new Set(stored.map(nameOf));
  for (const rate of rates) {
    const field = (['base', 'quote'] as const).find((side) => unknown.includes(rate[side]));
    if (!field || onRecord.has(nameOf(rate))) continue;
    const message = notACurrency(rate[field]);
    throw new Refusal(`${nameOf(rate)}: ${message}`, { [field]: message });
  }
}

const nameOf = ({ base, quote, date }: Rate): string => `${base}/${quote} of ${date}`;

function withoutRepeats(rates: Rate[]): Rate[] {
  const seen = new Map<string, Rate>();
  for (const rate of rates) {
    const key = nameOf(rate);
    const earlier = seen.get(key);
    if (earlier && compare(earlier.rate, rate.rate) !== 0)
      throw new Refusal(`${key} is given twice, as ${earlier.rate} and as ${rate.rate}.`);
    seen.set(key, rate);
  }
  return [...seen.values()];
}

function describe({ added, changed, unchanged, kept }: Omit<RatesImported, 'message' | 'warnings'>): string {
  const parts = [`${added} exchange ${added === 1 ? 'rate' : 'rates'} added`];
  if (changed > 0) parts.push(`${changed} corrected`);
  if (unchanged > 0) parts.push(`${unchanged} already on record`);
  if (kept > 0) parts.push(`${kept} not changed because a file has used the rate on record`);
  return `${parts.join(', ')}.`;
}
