import { z } from 'zod';
import { DEAL_STATUSES } from '@/db/schema/commercial';
import { checkDealShape, dealShape } from '@/lib/contracts/agreements/terms/deal-terms';
import { barringSchema } from '@/lib/contracts/partners/barred';
import { distinct, optional, text, wriCode } from '@/lib/contracts/partners/fields';
import { exchangeSchema, operatorSchema } from '@/lib/contracts/partners/operator';
import { daySchema } from '@/lib/core/time/calendar';
import { KINDS, STATUSES, termsSchema } from '@/lib/contracts/agreements/terms/terms';

export const SETUP_FORMAT = 'roamledger-setup/1';

const periodsSchema = z
  .array(z.object({ from: daySchema, until: daySchema.nullable().default(null) }))
  .max(200)
  .refine(
    (periods) =>
      periods.every(
        ({ from, until }, index) =>
          from <= (until ?? from) && (index === 0 || (periods[index - 1].until ?? '9999') <= from),
      ),
    'Give the periods oldest first, without overlap',
  );

const suspensionSchema = z
  .object({ partner: wriCode, from: daySchema, until: daySchema.nullable().default(null) })
  .refine(({ from, until }) => from <= (until ?? from), 'A suspension cannot end before it starts');

const agreementSchema = z
  .object({
    reference: text(60),
    parties: distinct(wriCode).refine((parties) => parties.length >= 2, 'An agreement has at least two parties'),
    kind: z.enum(KINDS),
    hub: optional(wriCode),
    status: z.enum(STATUSES),
    commercialPeriods: optional(periodsSchema),
    /** With the status `terminated`: the day, where the last period does not end on it. */
    terminatedFrom: optional(daySchema),
    suspensions: optional(z.array(suspensionSchema).max(2000)),
    versions: z.array(termsSchema).min(1, 'Give at least one version').max(500),
  })
  .refine(({ kind, parties }) => kind === 'multilateral' || parties.length === 2, {
    path: ['parties'],
    message: 'Only a multilateral agreement has more than two parties',
  })
  .refine(
    ({ kind, parties, suspensions = [] }) =>
      suspensions.every(({ partner }) => kind === 'multilateral' && parties.includes(partner)),
    { path: ['suspensions'], message: 'Only a member of a multilateral agreement is suspended by itself' },
  )
  .refine(({ status, terminatedFrom }) => !terminatedFrom || status === 'terminated', {
    path: ['terminatedFrom'],
    message: 'This goes with the status "terminated"',
  })
  .refine(({ status, versions }) => versions.length === 1 || (status !== 'draft' && status !== 'proposed'), {
    path: ['versions'],
    message: 'An agreement that is not signed has one version',
  });

const dealSchema = z
  .object({ reference: text(60), status: z.enum(DEAL_STATUSES), ...dealShape })
  .superRefine(checkDealShape);

function unique<Item>(key: keyof Item & string): (items: Item[], check: z.RefinementCtx) => void {
  return (items, check) =>
    items.forEach((item, index) => {
      if (items.findIndex((other) => other[key] === item[key]) < index)
        check.addIssue({ code: 'custom', path: [index, key], message: `${item[key]} is given twice` });
    });
}

export const setupSchema = z
  .object({
    format: z.literal(SETUP_FORMAT, `The format must be "${SETUP_FORMAT}"`),
    self: wriCode,
    operators: z.array(operatorSchema).max(2000).superRefine(unique('wriCode')),
    exchanges: z.array(exchangeSchema).max(2000).superRefine(unique('wriCode')).default([]),
    agreements: z.array(agreementSchema).max(2000).superRefine(unique('reference')).default([]),
    deals: optional(z.array(dealSchema).max(2000).superRefine(unique('reference'))),
    barred: z.array(barringSchema).max(100_000).default([]),
  })
  .refine(({ self, operators }) => operators.some((operator) => operator.wriCode === self), {
    path: ['self'],
    message: 'This code is not among the operators',
  });

export type Setup = z.output<typeof setupSchema>;
export type SetupDeal = z.output<typeof dealSchema>;
export type SetupAgreement = z.output<typeof agreementSchema>;

/** Keys of the file that the format does not have, so that a misspelt one is not dropped in silence. */
export function unknownKeys(given: unknown, parsed: unknown, path: string = ''): string[] {
  if (typeof given !== 'object' || typeof parsed !== 'object' || !given || !parsed) return [];
  return Object.entries(given).flatMap(([key, value]) => {
    if (key in parsed) return unknownKeys(value, (parsed as Record<string, unknown>)[key], `${path}${key}.`);
    return Array.isArray(given) || value === null || value === '' || key.toUpperCase() in parsed ? [] : [path + key];
  });
}
