import type { z } from 'zod';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Reading } from '@/lib/core/io/reading';
import { defineLayout, type Field, type Table } from '@/lib/core/io/table/layout';
import { readWholeTable, type Values } from '@/lib/core/io/table/read-table';
import { zoneMeanings } from '@/lib/core/io/zones';
import { barringSchema } from '@/lib/contracts/partners/barred';
import { isoTime } from '@/lib/core/time/calendar';

// Partners and barred subscribers as tables.

const text = (label: string, headings: string): Field => ({ label, type: 'text', headings });
const id = (label: string, headings: string): Field => ({ label, type: 'id', headings });

export const PARTNER_TABLE = defineLayout({
  kind: 'partners',
  label: 'Partners',
  fields: {
    wriCode: { ...id('WRI code', 'wricode wri partnercode code'), required: true },
    name: { ...text('Name', 'name partnername operatorname partner operator'), required: true },
    nspId: id('NSP ID', 'nspid nsp'),
    realms: text('Realms', 'realms realm'),
    tadigCodes: text('TADIG codes', 'tadigcodes tadigcode tadig'),
    wbaIds: text('WBA IDs', 'wbaids wbaid'),
    plmns: text('PLMNs', 'plmns plmn mccmnc'),
    country: id('Country', 'country countrycode'),
    napIds: text('NAP IDs', 'napids napid nap'),
    nasNames: text('NAS names', 'nasnames nasidentifiers'),
    nasAddresses: text('NAS addresses', 'nasaddresses nasipaddresses'),
    wrx: id('Exchange', 'wrx exchange'),
    gmtOffsetSeconds: id('GMT offset', 'gmtoffsetseconds gmtoffset utcoffset'),
    street: text('Street', 'street address'),
    city: text('City', 'city'),
    postalCode: id('Postal code', 'postalcode postcode zip zipcode'),
    taxId: id('Tax ID', 'taxid vatid vatnumber'),
    iban: id('IBAN', 'iban'),
    account: id('Account number', 'account accountnumber'),
    bic: id('BIC', 'bic swift'),
    clearingCode: id('Clearing code', 'clearingcode routingnumber sortcode'),
    holder: text('Account holder', 'accountholder holder'),
    electronicAddress: id('Peppol ID', 'peppolid electronicaddress'),
    buyerReference: text('Buyer reference', 'buyerreference'),
    group: text('Group', 'group partnergroup'),
  },
  oneOf: ['realms', 'tadigCodes', 'wbaIds', 'plmns'],
});

export const BARRED_TABLE = defineLayout({
  kind: 'barred',
  label: 'Barred subscribers',
  fields: {
    subscriber: {
      ...id(
        'Subscriber',
        'barredsubscriber barredsubscribers barred subscriber subscriberidentity identity username nai',
      ),
      required: true,
    },
    since: { label: 'Barred since', type: 'time', headings: 'since barredsince from barredfrom' },
    until: { label: 'Barred until', type: 'time', headings: 'until barreduntil to' },
    reason: text('Reason', 'reason comment note'),
  },
  exact: true,
});

/** Only the keys that the table gives, so that the rest of a partner on record can stay. */
export interface PartnerRow {
  line: number;
  partner: { wriCode: string } & Record<string, unknown>;
}

export interface BarredRow {
  line: number;
  subscriber: string;
  since?: string;
  until?: string;
  reason?: string;
}

type PartnerKey = keyof typeof PARTNER_TABLE.fields;

function given<Entries extends object>(entries: Entries): Entries | undefined {
  const kept = Object.entries(entries).filter(([, value]) => value !== undefined);
  return kept.length > 0 ? (Object.fromEntries(kept) as Entries) : undefined;
}

/** Checks one row with the schema of the form, and names the row. */
export function validateRow<Schema extends z.ZodType>(schema: Schema, row: unknown, line: number): z.output<Schema> {
  const result = schema.safeParse(row);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const fields: Record<string, Field> = { ...PARTNER_TABLE.fields, ...BARRED_TABLE.fields };
  const key = String(path.findLast((part) => typeof part === 'string'));
  throw new Refusal(`Line ${line}, ${fields[key]?.label ?? key}: ${message.replace(/\.$/, '')}.`);
}

export function readPartnerTable(table: Table<PartnerKey>, reading: Reading): Promise<PartnerRow[]> {
  return readWholeTable(table, reading, (row): PartnerRow => {
    const list = (key: PartnerKey): string[] | undefined =>
      row
        .text(key)
        ?.split(/[\s,;|]+/)
        .filter(Boolean);
    // A spreadsheet drops the leading zeros of an ID that has only digits.
    const operatorId = (value: string): string => (/^\d{1,5}$/.test(value) ? value.padStart(6, '0') : value);
    const partner = given({
      wriCode: (row.text('wriCode') ?? row.missing('wriCode')).toUpperCase(),
      name: row.text('name') ?? row.missing('name'),
      nspId: row.text('nspId') && operatorId(row.text('nspId')!),
      realms: list('realms'),
      tadigCodes: list('tadigCodes'),
      wbaIds: list('wbaIds'),
      plmns: list('plmns'),
      country: row.text('country'),
      napIds: list('napIds')?.map(operatorId),
      nasNames: list('nasNames'),
      nasAddresses: list('nasAddresses'),
      wrx: row.text('wrx'),
      gmtOffsetSeconds: readOffset(row),
      taxId: row.text('taxId'),
      electronicAddress: row.text('electronicAddress'),
      buyerReference: row.text('buyerReference'),
      group: row.text('group'),
      address: given({ street: row.text('street'), city: row.text('city'), postalCode: row.text('postalCode') }),
      bank: given({
        iban: row.text('iban'),
        account: row.text('account'),
        bic: row.text('bic'),
        clearingCode: row.text('clearingCode'),
        holder: row.text('holder'),
      }),
    })!;
    return { line: row.line, partner };
  });
}

/** Seconds, hours, or "+09:00". */
function readOffset(row: Values<PartnerKey>): number | undefined {
  const written = row.text('gmtOffsetSeconds');
  if (written === undefined) return undefined;
  const seconds = Number(written.replace(/[,. '](?=\d{3}$)/, ''));
  if (!/^[+-]0/.test(written) && seconds % 900 === 0) return seconds;
  const offset = zoneMeanings(/^\d/.test(written) ? `+${written}` : written).usual;
  return offset ?? row.refuse('gmtOffsetSeconds', 'is not an offset such as +09:00 or 32400');
}

export function readBarredTable(
  table: Table<keyof typeof BARRED_TABLE.fields>,
  reading: Reading,
): Promise<BarredRow[]> {
  return readWholeTable(table, reading, (row): BarredRow => {
    const [since, until] = [row.time('since'), row.time('until')].map((time) =>
      time === undefined ? time : isoTime(time),
    );
    const bar = {
      subscriber: row.text('subscriber') ?? row.missing('subscriber'),
      since,
      until,
      reason: row.text('reason'),
    };
    validateRow(barringSchema, bar, row.line);
    return { line: row.line, ...bar };
  });
}
