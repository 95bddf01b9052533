import { z } from 'zod';
import { meaningsOfAmount } from '@/lib/core/money/typed-amount';
import { daySchema, periodSchema } from '@/lib/core/time/calendar';

// A filter is understood or refused. One that was dropped would widen an export or a bulk action to every row.

export type Filter<Value> = z.ZodType<Value | undefined, unknown>;
/** Why each filter was refused, by its name. */
export type RefusedFilters = Record<string, string>;

const quoted = (text: unknown): string => `“${String(text).slice(0, 40)}”`;

/** Blank is no filter. An address can give a name twice, which is fine only if it says the same. */
function filter<Value>(schema: z.ZodType<Value, string>): Filter<Value> {
  return z
    .unknown()
    .transform((given, ctx) => {
      const texts = [...new Set([given ?? []].flat().map((value) => String(value).trim()))].filter(Boolean);
      if (texts.length > 1) ctx.addIssue('Give this filter once');
      else if (texts[0]?.includes('\0')) ctx.addIssue('Leave out the NUL character');
      return texts.at(0);
    })
    .pipe(schema.optional())
    .optional();
}

function checked(isValid: (text: string) => boolean, fault: string): z.ZodString {
  return z.string().refine(isValid, { error: ({ input }) => `${quoted(input)} ${fault}` });
}

export const textFilter = filter(z.string().max(300, 'Keep it to 300 characters'));

export const dayFilter = filter(
  checked((text) => daySchema.safeParse(text).success && text >= '1000', 'is not a date. Give one as YYYY-MM-DD'),
);

export const periodFilter = filter(
  checked(
    (text) => periodSchema.safeParse(text).success && text >= '1970' && text < '2200',
    'is not a month. Give one from 1970 to 2199, as YYYY-MM',
  ),
);

export const currencyFilter = filter(
  checked((text) => /^[A-Z]{3}$/i.test(text), 'is not a currency. Give three letters, such as EUR').toUpperCase(),
);

export const amountFilter = filter(
  z.string().transform((text, ctx) => {
    const meanings = meaningsOfAmount(text);
    if (meanings.length === 0) ctx.addIssue(`${quoted(text)} is not an amount. Write one like 1234.50`);
    if (meanings.length > 1) ctx.addIssue(`${quoted(text)} can mean ${meanings.join(' or ')}. Write one of these`);
    return meanings[0];
  }),
);

/** A whole number from 1. By default, as large as a row's ID can be. */
export function numberFilter(most: number = 2 ** 31 - 1): Filter<number> {
  const isInRange = (text: string): boolean => /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most;
  return filter(checked(isInRange, `is not a whole number from 1 to ${most}`).transform(Number));
}

export function choiceFilter<const Choice extends string>(choices: readonly Choice[]): Filter<Choice> {
  return filter(z.enum(choices, { error: ({ input }) => `${quoted(input)} is not one of ${choices.join(', ')}` }));
}

export const dayRangeFilter = z
  .object({ from: dayFilter, to: dayFilter })
  .refine(({ from, to }) => !from || !to || from <= to, { path: ['to'], message: 'The range ends before it begins' });

/** For a page, which must still show its controls: the parameters that can be used, and what is wrong with the rest. */
export function siftFilters<Given extends Record<string, unknown>>(
  schema: z.ZodType,
  given: Given,
): { understood: Given; refused: RefusedFilters } {
  const issues = schema.safeParse(given).error?.issues ?? [];
  const refused = Object.fromEntries(issues.toReversed().map(({ path, message }) => [String(path[0]), message]));
  const understood = Object.fromEntries(Object.entries(given).filter(([name]) => !Object.hasOwn(refused, name)));
  if (Object.keys(understood).length === Object.keys(given).length) return { understood: given, refused };
  // A rule over two filters is tried only once each of the others can be read.
  const rest = siftFilters(schema, understood as Given);
  return { understood: rest.understood, refused: { ...refused, ...rest.refused } };
}
