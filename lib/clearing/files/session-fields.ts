import { BILLED_KEYS, SESSION_FIELDS, type BilledFields, type BilledKey } from '@/db/schema/session-fields';
import type { Details } from './documents';
import { add, compare, isDecimal } from '@/lib/core/money/decimal';
import { isoTime } from '@/lib/core/time/calendar';

/** A session from any source: a file, a reject, or our own accounting, which has no charges of its own. */
export type SessionFacts = {
  [Key in keyof BilledFields]: BilledFields[Key] | (undefined extends BilledFields[Key] ? null : never);
} & Partial<Details>;

/** Values by their label, as text, so that any two records can be laid side by side. */
export type Fields = Record<string, string>;

export interface FieldPair {
  label: string;
  left?: string;
  right?: string;
  differs: boolean;
}

export type FieldType = 'bytes' | 'seconds' | 'time' | 'count' | 'money' | 'text';

/** The Multi-Session ID is what pairs two records. */
const COMPARED = BILLED_KEYS.filter((key) => key !== 'multiSessionId');
const labelOf = (key: BilledKey): string => SESSION_FIELDS[key].label;
const ORDER = ['Verdict', ...COMPARED.map(labelOf)];
const STATED_TYPES = new Map(COMPARED.map((key) => [labelOf(key), SESSION_FIELDS[key].type]));
const LAST = ['Charges', 'Tax', 'Total', 'Expected'];

export function typeOfField(label: string): FieldType {
  const stated = STATED_TYPES.get(label);
  if (stated) return stated === 'bytes' || stated === 'seconds' || stated === 'time' ? stated : 'text';
  if (label.endsWith(' usage')) return 'count';
  return / charge$|^Tax\b|^Total$|^Charges$|^Expected$/.test(label) ? 'money' : 'text';
}

export function fieldsOf(session: SessionFacts): Fields {
  const values: Record<string, string | number | null | undefined> = {};
  for (const key of COMPARED) {
    const { label, type } = SESSION_FIELDS[key];
    const value = session[key];
    values[label] = type === 'time' && typeof value === 'number' ? isoTime(value) : value;
  }
  for (const line of session.charges ?? []) {
    const name = [line.chargeType, line.unit].filter(Boolean).join(' ');
    const added = (label: string, value: string | number): string =>
      (values[label] = add(String(values[label] ?? 0), String(value)));
    added(`${name} chargeable usage`, line.chargeableUsage);
    added(`${name} charged usage`, line.chargedUsage);
    added(`${name} charge`, line.charge);
  }
  for (const tax of session.taxes ?? []) values[`Tax ${tax.id}`] = add(tax.value);
  if (session.taxableAmount !== undefined)
    values.Total = add(session.taxableAmount, ...(session.taxes ?? []).map(({ value }) => value));
  return Object.fromEntries(
    Object.entries(values).flatMap(([label, value]) => (value == null || value === '' ? [] : [[label, String(value)]])),
  );
}

function rank(label: string): number {
  if (ORDER.includes(label)) return ORDER.indexOf(label);
  return 100 + (LAST.includes(label) ? LAST.indexOf(label) + 1 : label.startsWith('Tax ') ? 2 : 0);
}

/** Nothing differs from a record that is absent. */
export function compareFields(left: Fields | null | undefined, right: Fields | null | undefined): FieldPair[] {
  const lineOrder = (label: string): string => label.replace(/ charge$/, ' charges');
  return [...new Set([...Object.keys(left ?? {}), ...Object.keys(right ?? {})])]
    .sort((a, b) => rank(a) - rank(b) || lineOrder(a).localeCompare(lineOrder(b)))
    .map((label) => {
      const [a, b] = [left?.[label], right?.[label]];
      const equal =
        a === b ||
        (typeOfField(label) === 'money' && isDecimal(a ?? '') && isDecimal(b ?? '') && compare(a!, b!) === 0);
      return { label, left: a, right: b, differs: Boolean(left && right) && !equal };
    });
}
