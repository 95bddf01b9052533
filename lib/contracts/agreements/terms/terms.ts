import { z } from 'zod';
import { amount, currency, optional, text, whole, wriCode } from '@/lib/contracts/partners/fields';
import { daySchema, type Day } from '@/lib/core/time/calendar';
import { CONDITIONS, FILE_FORMS, TAX_TYPES, UNITS } from './contract';
import { technicalSchema } from './technical';

export {
  AGREEMENT_KINDS as KINDS,
  AGREEMENT_STATUSES as STATUSES,
  type AgreementKind,
  type AgreementStatus,
} from '@/db/schema/words';

/** From the start of `from` to the start of `until`. */
export interface CommercialPeriod {
  from: Day;
  until: Day | null;
}

/** Of one member of a multilateral agreement. One that was called off ends on its first day. */
export interface Suspension extends CommercialPeriod {
  partner: string;
}

const LARGEST = 1_000_000_000_000;

const tariffSchema = z
  .object({
    chargeType: z.enum(['Volume', 'Time', 'Session']),
    unit: optional(z.enum(UNITS)),
    price: amount,
    per: optional(whole(1, LARGEST)),
    increment: optional(whole(1, LARGEST)),
    minimum: optional(whole(0, LARGEST)),
  })
  .superRefine(({ chargeType, unit }, check) => {
    if (chargeType === (!unit ? 'Session' : unit.endsWith('0') ? 'Time' : 'Volume')) return;
    const wanted = { Session: 'no unit', Time: 'H0, M0 or S0', Volume: 'one of B1 to M3' }[chargeType];
    check.addIssue({ code: 'custom', path: ['unit'], message: `A ${chargeType} tariff takes ${wanted}` });
  });

const tariffsSchema = z.array(tariffSchema).min(1, 'Give at least one tariff; its price may be 0').max(20);

/** Reports and invoices call a network's own tariffs so. */
export const STANDARD_PLAN = 'Standard';

const patterns = optional(z.array(text(253)).min(1, 'Give at least one, or leave the condition out').max(2000));

const planSchema = z.object({
  name: text(60).refine(
    (name) => name.toLowerCase() !== STANDARD_PLAN.toLowerCase(),
    'The tariffs without a plan have this name',
  ),
  // A misspelt condition that was dropped would give the plan's price to every session.
  when: z
    .strictObject(
      {
        realms: patterns,
        nas: patterns,
        baseStations: patterns,
        qos: patterns,
        accessPoints: patterns,
        imsis: patterns,
      },
      `A plan's conditions are ${CONDITIONS.join(', ')}`,
    )
    .refine((when) => Object.values(when).some(Boolean), 'Give at least one condition'),
  tariffs: tariffsSchema,
});

const plansSchema = z
  .array(planSchema)
  .max(50)
  .superRefine((plans, check) =>
    plans.forEach(({ name }, index) => {
      if (plans.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) < index)
        check.addIssue({ code: 'custom', path: [index, 'name'], message: 'Two plans have this name' });
    }),
  )
  .transform((plans) => (plans.length > 0 ? plans : undefined));

const taxSchema = z.object({ id: text(20), type: z.enum(TAX_TYPES), rateType: z.enum(['F', 'V']), rate: amount });

const tiersSchema = z
  .array(z.object({ upTo: optional(whole(1, LARGEST)), price: amount }))
  .min(1, 'Give at least one tier')
  .max(20)
  .superRefine((tiers, check) =>
    tiers.forEach(({ upTo }, index) => {
      const fail = (message: string): void => check.addIssue({ code: 'custom', path: [index, 'upTo'], message });
      if (index === tiers.length - 1) {
        if (upTo !== undefined) fail('The last tier has no limit');
      } else if (upTo === undefined) fail('Only the last tier has no limit');
      else if (upTo <= (tiers[index - 1]?.upTo ?? 0)) fail('Each limit is above the one before');
    }),
  );

export const volumeSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.enum(['graduated', 'backToFirst']), tiers: tiersSchema }),
  z.object({ kind: z.literal('balanced'), balancedPrice: amount, unbalancedPrice: amount }),
]);

const monthlySchema = z.object({
  volume: optional(volumeSchema),
  commitment: optional(amount),
  flatFee: optional(amount),
  perSubscriber: optional(amount),
  perSubscriberDay: optional(amount),
});

const decimalPlaces = whole(0, 6);
const pegDay = whole(1, 31);
const paymentTermsDays = whole(0, 365);
const disputeWindowDays = whole(1, 730);
const volumeBytes = whole(0, LARGEST);
const durationSeconds = whole(0, 86_400);
const chargeTolerance = amount.regex(/^\d+(\.\d{1,6}0*)?$/, 'Use at most six decimal places');

export const networkSchema = z.object({
  iotCurrency: currency,
  tariffs: tariffsSchema,
  plans: optional(plansSchema),
  taxes: z
    .array(taxSchema)
    .max(20)
    .refine((taxes) => new Set(taxes.map((tax) => tax.id)).size === taxes.length, 'Two taxes have the same ID')
    .default([]),
  monthly: optional(monthlySchema),
  reverseCharge: optional(z.boolean()),
  format: optional(z.enum(FILE_FORMS, `Choose one of ${FILE_FORMS.join(', ')}`)),
  selfBilling: optional(z.boolean()),
  acceptedAfterDays: optional(whole(1, 365)),
  // Each of these takes the place of the version's, for roaming on this network.
  fileCurrency: currency.optional(),
  decimalPlaces: decimalPlaces.optional(),
  pegDay: pegDay.optional(),
  paymentCurrency: currency.optional(),
  paymentTermsDays: paymentTermsDays.optional(),
  disputeWindowDays: disputeWindowDays.optional(),
  tolerance: z
    .object({ volumePercent: amount, volumeBytes, durationSeconds, charge: chargeTolerance })
    .partial()
    .optional(),
});

export const termsSchema = z
  .object({
    effectiveFrom: daySchema,
    /** The last day of service. */
    expiresOn: optional(daySchema),
    noticeDays: optional(whole(0, 730)),
    fileCurrency: currency.default('XDR'),
    decimalPlaces: decimalPlaces.default(2),
    paymentCurrency: currency,
    paymentTermsDays: paymentTermsDays.default(30),
    pegDay: pegDay.default(23),
    kilobyte: whole(1000, 1024)
      .pipe(z.literal([1000, 1024], 'A kilobyte is 1000 or 1024 bytes'))
      .default(1024),
    tolerance: z
      .object({
        volumePercent: amount.default('0'),
        volumeBytes: volumeBytes.default(0),
        durationSeconds: durationSeconds.default(0),
        charge: chargeTolerance.default('0'),
      })
      .prefault({}),
    disputeWindowDays: disputeWindowDays.default(60),
    nettingThreshold: amount.default('0'),
    /** By the visited operator. */
    networks: z.record(wriCode, networkSchema),
    technical: technicalSchema.prefault({}),
  })
  .refine(({ effectiveFrom, expiresOn }) => !expiresOn || effectiveFrom <= expiresOn, {
    path: ['expiresOn'],
    message: 'The agreement cannot expire before this version starts',
  });

/** One version as both parties see it, which is also how a set-up file holds it. */
export type VersionTerms = z.output<typeof termsSchema>;

declare module '@/db/schema/columns' {
  interface Documents {
    commercialPeriods: CommercialPeriod[];
    suspensions: Suspension[];
    versionTerms: VersionTerms;
  }
}
