import type { BilledSession } from './documents';
import { add, compare, isDecimal } from '@/lib/core/money/decimal';
import { isoTime } from '@/lib/core/time/calendar';

type Optional = 'nas' | 'baseStationId' | 'ipTechnology' | 'terminationCause' | 'location';
type Rated = 'charges' | 'taxableAmount' | 'taxes';

/** A session from any source: a file, a reject, or our own accounting, which has no charges of its own. */
export type SessionFacts = Omit<BilledSession, Optional | Rated> & {
  [Key in Optional]?: BilledSession[Key] | null;
} & Partial<Pick<BilledSession, Rated>>;

/** Values by their label, as text, so that any two records can be laid side by side. */
export type Fields = Record<string, string>;

export interface FieldPair {
  label: string;
  left?: string;
  right?: string;
  differs: boolean;
}

export type FieldType = 'bytes' | 'seconds' | 'time' | 'count' | 'money' | 'text';

const TYPES: [RegExp, FieldType][] = [
  [/^(Upload|Download)$/, 'bytes'],
  [/^(Duration|Active time)$/, 'seconds'],
  [/^(Start|End)$/, 'time'],
  [/ usage$/, 'count'],
  [/ charge$|^Tax\b|^Total$|^Charges$|^Expected$/, 'money'],
];
const ORDER = [
  'Verdict',
  'Session ID',
  'Subscriber',
  'User name',
  'MAC address',
  'NAS',
  'Base station',
  'IP technology',
  'Location',
  'Start',
  'End',
  'Duration',
  'Active time',
  'Upload',
  'Download',
  'Termination cause',
];
const LAST = ['Charges', 'Tax', 'Total', 'Expected'];

export function typeOfField(label: string): FieldType {
  return TYPES.find(([pattern]) => pattern.test(label))?.[1] ?? 'text';
}

export function fieldsOf(session: SessionFacts): Fields {
  const values: Record<string, string | number | null | undefined> = {
    'Session ID': session.sessionId,
    Subscriber: session.subscriber,
    'User name': session.username,
    'MAC address': session.mac,
    NAS: session.nas,
    'Base station': session.baseStationId,
    'IP technology': session.ipTechnology,
    Location: session.location,
    Start: isoTime(session.startTime),
    End: isoTime(session.endTime),
    Duration: session.duration,
    'Active time': session.activeTime,
    Upload: session.upload,
    Download: session.download,
    'Termination cause': session.terminationCause,
  };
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
