import { isValidBIC, isValidIBAN } from 'ibantools';
import { z } from 'zod';
import { electronicAddress } from './electronic-address';
import { address, bic, country, distinct, optional, realm, text, upper, whole, wriCode } from './fields';
import { hasNewIdentifiers } from './identifiers';

/** The 24-bit ID of an operator that has a mobile country code and network code. */
export function operatorIdFrom(mcc: number, mnc: number): string {
  return (0xf00000 | (mcc << 10) | mnc).toString(16).toUpperCase();
}

const ID_MESSAGE = 'Give six hex digits, such as 00A101, or MCC-MNC, such as 262-01';
export const operatorId = z
  .string(ID_MESSAGE)
  .trim()
  .transform((value) => {
    const codes = /^(\d{3})[-/ ](\d{2,3})$/.exec(value);
    return codes ? operatorIdFrom(Number(codes[1]), Number(codes[2])) : value.replace(/^0x/i, '').toUpperCase();
  })
  .pipe(z.string().regex(/^[0-9A-F]{6}$/, ID_MESSAGE));

export const tadigCode = upper(/^[A-Z0-9]{5}$/, 'A TADIG code is five letters or digits, such as DEUD1');
export const wbaId = upper(/^[A-Z0-9][\w.-]{0,200}:[A-Z]{2}$/, 'A WBA ID is a name and a country, such as ACME:FI');
export const plmn = upper(/^\d{3}[-/ ]?\d{2,3}$/, 'A PLMN is an MCC and an MNC, such as 262-01').transform(
  (value) => `${value.slice(0, 3)}-${value.slice(3).replace(/\D/, '')}`,
);

/** An empty list is left out, so that an operator without any is stored as it always was. */
const identifiers = (item: z.ZodType<string>): z.ZodOptional<z.ZodType<string[] | undefined>> =>
  optional(distinct(item).transform((items) => (items.length > 0 ? items : undefined)));

const iban = z
  .string()
  .transform((value) => value.replace(/\s/g, '').toUpperCase())
  .refine((value) => isValidIBAN(value), 'This IBAN fails its check: look for a mistyped character');

export const bankSchema = z.object({
  iban: optional(iban),
  account: optional(text(40)),
  bic: optional(bic.refine(isValidBIC, 'This is not a BIC: letters 5 and 6 are a country')),
  /** A national code of the bank, such as an ABA routing number or a sort code. */
  clearingCode: optional(
    text(35)
      .transform((value) => value.replace(/[\s-]/g, '').toUpperCase())
      .refine((value) => /^[A-Z\d]+$/.test(value), 'Use only letters and digits'),
  ),
  holder: optional(text()),
});

const contactSchema = z.object({
  name: text(),
  role: optional(text()),
  email: optional(z.email('Give an e-mail address')),
  phone: optional(text(40)),
});

export const exchangeSchema = z.object({
  wriCode,
  name: text(),
  country: optional(country),
  contacts: z.array(contactSchema).max(50).default([]),
});

/** Without the rule that ties its fields together, so that some can be picked. */
export const operatorFields = exchangeSchema.extend({
  nspId: optional(operatorId),
  napIds: distinct(operatorId).default([]),
  tadigCodes: identifiers(tadigCode),
  wbaIds: identifiers(wbaId),
  plmns: identifiers(plmn),
  realms: distinct(realm).default([]),
  nasNames: distinct(text(253), 2000).default([]),
  nasAddresses: distinct(address, 2000).default([]),
  wrx: optional(wriCode),
  gmtOffsetSeconds: whole(-43_200, 50_400).default(0),
  address: z.object({ street: optional(text()), city: optional(text()), postalCode: optional(text(20)) }).default({}),
  taxId: optional(text(40)),
  electronicAddress: optional(electronicAddress),
  /** What a partner wants quoted on our invoices, so that they reach the right desk. */
  buyerReference: optional(text()),
  bank: bankSchema.default({}),
  /** Partners under one owner, or that we treat alike. It is our own label, and no partner sees it. */
  group: optional(text(60)),
});

export const operatorSchema = operatorFields.refine(
  (operator) => operator.realms.length > 0 || hasNewIdentifiers(operator),
  { path: ['realms'], message: 'Give at least one realm, or a TADIG code, WBA ID or PLMN' },
);

export type Bank = z.output<typeof bankSchema>;
export type Exchange = z.output<typeof exchangeSchema>;
export type Operator = z.output<typeof operatorSchema>;

export function describeBank({ iban, account, bic, clearingCode, holder }: Bank): string {
  return [iban, account, bic, clearingCode, holder].filter(Boolean).join(' · ') || 'No account';
}

declare module '@/db/schema/columns' {
  interface Documents {
    profile: Operator | Exchange;
    bank: Bank;
  }
}
