// What a partner without our XML brings: its sessions, one to a row, or its raw accounting.
import type { OwnFields } from '@/db/schema/session-fields';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import type { Reading } from '@/lib/core/io/reading';
import { defineLayout, type Field, type Table } from '@/lib/core/io/table/layout';
import { askAbout } from '@/lib/core/io/table/preview';
import { readTable, tooManyRows, type Values } from '@/lib/core/io/table/read-table';
import { nameKey, quote } from '@/lib/core/io/text';
import type { Decimal } from '@/lib/core/money/decimal';
import { sha256 } from '@/lib/core/text/digests';
import { counted } from '@/lib/core/text/wording';
import { deriveId, sessionsOf } from '@/lib/usage/accounting/build-sessions';
import { RADACCT, recordOfRow, X3_TABLE, type Key } from '@/lib/usage/accounting/read/read-session-table';
import type { AccountingRecord, RecordBatches } from '@/lib/usage/accounting/record';
import { isRestart } from '@/lib/usage/accounting/segments';
import type { FileMoney } from '@/lib/usage/rating/pricing';

const eitherWay = (key: Key, more: string = ''): Field => ({
  ...RADACCT.fields[key],
  headings: `${X3_TABLE.fields[key].headings} ${RADACCT.fields[key].headings} ${more}`,
});

/** The X3's columns under any of their usual headings, with the amounts that the partner may state. */
export const BILL_TABLE = defineLayout<Key | 'charge' | 'tax' | 'currency'>({
  kind: 'bill',
  label: 'Sessions, one to a row',
  fields: {
    ...RADACCT.fields,
    sessionId: { ...eitherWay('sessionId'), required: false },
    username: eitherWay('username', 'user login'),
    subscriber: eitherWay('subscriber', 'subscriber'),
    nasIdentifier: eitherWay('nasIdentifier', 'nas nasname'),
    start: eitherWay('start'),
    end: eitherWay('end', 'stoptime stop'),
    duration: eitherWay('duration', 'seconds'),
    upload: eitherWay('upload'),
    download: eitherWay('download'),
    charge: { label: 'Charge, without tax', type: 'decimal', headings: 'charge charges taxableamount netamount' },
    tax: { label: 'Tax', type: 'decimal', headings: 'tax taxes taxvalue taxamount vat' },
    currency: { label: 'Currency', type: 'id', headings: 'currency filecurrency' },
  },
  oneOf: ['duration', 'start'],
});
type BillKey = keyof typeof BILL_TABLE.fields;

export interface StatedSession extends OwnFields {
  /** The partner gave no Multi-Session ID, so this one is made up. */
  derivedId: boolean;
  charge?: Decimal;
  tax?: Decimal;
}

/** Takes the amounts of a table only if they fit this. */
export type StatedMoney = Pick<FileMoney, 'fileCurrency' | 'decimalPlaces'>;

export interface PartnerSessions {
  /** Raw accounting claims nothing: it may hold anybody's sessions, of any day. */
  isAccounting: boolean;
  /** Leaves out the rows of which `wanted` says no. */
  read: (how?: { money?: StatedMoney; wanted?: (record: AccountingRecord) => boolean }) => Promise<StatedSession[]>;
}

function refuseTooMany(rows: number): void {
  if (rows > LIMITS.smallTableRows) throw tooManyRows();
}

export function sessionsOfAccounting(records: () => RecordBatches, { notes }: Reading): PartnerSessions {
  return {
    isAccounting: true,
    async read({ wanted } = {}) {
      const kept: AccountingRecord[] = [];
      for await (const batch of records()) {
        for (const record of batch) if (isRestart(record) || (wanted?.(record) ?? true)) kept.push(record);
        refuseTooMany(kept.length);
      }
      const sessions = sessionsOf(kept);
      const ended = sessions.filter(({ state }) => state === 'closed' || state === 'estimated');
      if (ended.length < sessions.length)
        notes.add(`Left out ${counted(sessions.length - ended.length, 'session')} with no end yet`);
      return ended;
    },
  };
}

export function sessionsOfTable(table: Table<BillKey>, reading: Reading): PartnerSessions {
  return {
    isAccounting: false,
    async read({ money, wanted } = {}) {
      if (money) refuseUnclearAmounts(table, money);
      const sessions: StatedSession[] = [];
      const readRow = (row: Values<BillKey>): StatedSession | undefined => {
        const multiSessionId = row.text('multiSessionId');
        const sessionId = row.text('sessionId') ?? multiSessionId ?? '';
        const record = recordOfRow(row, sessionId, multiSessionId, true);
        if (!record.username && !record.cui && !multiSessionId) row.missing('username');
        if (wanted && !wanted(record)) return undefined;
        if (money && (row.text('currency')?.toUpperCase() ?? money.fileCurrency) !== money.fileCurrency)
          row.refuse('currency', `is not the agreed currency of the bills, ${money.fileCurrency}`);
        return sessionOf(record, amountIn(row, 'charge', money), amountIn(row, 'tax', money));
      };
      for await (const batch of readTable(table, reading, readRow)) refuseTooMany(sessions.push(...batch));
      return sessions;
    },
  };
}

const LOOKS_LIKE_MONEY = /amount|price|cost|total|fee|charge|betrag|montant|importe/;

/** An amount that we passed over, or read in another currency, would make a bill that the partner did not mean. */
function refuseUnclearAmounts(table: Table<BillKey>, { fileCurrency }: StatedMoney): void {
  const { header, columns, ignored = [] } = table;
  for (const column of [columns.charge, columns.tax]) {
    const heading = header.cells[column ?? -1] ?? '';
    const code = /[ ([]([A-Z]{3})[)\]]?$/.exec(heading)?.[1];
    const named = (code !== 'VAT' && code !== 'TAX' && code) || (/€|\beuro/i.test(heading) ? 'EUR' : fileCurrency);
    if (named !== fileCurrency)
      throw new Refusal(
        `Line ${header.line}, column ${quote(heading)}: the agreed currency of the bills is ${fileCurrency}.`,
      );
  }
  if (columns.charge !== undefined) return;
  const known = [...Object.values(columns), ...ignored];
  const doubtful = header.cells.findIndex(
    (cell, column) => !known.includes(column) && LOOKS_LIKE_MONEY.test(nameKey(cell)),
  );
  if (doubtful >= 0) throw askAbout(table, doubtful, 'may hold what is charged');
}

function amountIn(row: Values<BillKey>, key: 'charge' | 'tax', money: StatedMoney | undefined): Decimal | undefined {
  const amount = row.decimal(key);
  if (amount === undefined || !money) return amount;
  const places = money.decimalPlaces;
  const point = amount.includes('.') ? amount.indexOf('.') : amount.length;
  const [whole, fraction] = [amount.slice(0, point), amount.slice(point + 1)];
  if (amount.startsWith('-')) row.refuse(key, 'is below zero. A credit goes on a credit note');
  if (whole.length > 12) row.refuse(key, 'is too large to be true');
  if (fraction.length === places) return amount;
  if (/[1-9]/.test(fraction.slice(places)))
    row.refuse(key, `has more than the agreed ${counted(places, 'decimal place')}. Round it, or leave the column out`);
  return places === 0 ? whole : `${whole}.${fraction.slice(0, places).padEnd(places, '0')}`;
}

function sessionOf(record: AccountingRecord, charge: Decimal | undefined, tax: Decimal | undefined): StatedSession {
  const { time, duration = 0, username = '' } = record;
  const sessionId = record.sessionId || sha256(`${username} ${record.cui} ${time}`).slice(0, 16).toUpperCase();
  return {
    multiSessionId:
      record.multiSessionId ?? deriveId({ attributes: { ...record, sessionId }, startTime: time - duration }),
    derivedId: record.multiSessionId === undefined,
    sessionId,
    subscriber: record.cui ?? record.class ?? username,
    username,
    mac: record.mac ?? '',
    nas: record.nasIdentifier ?? record.nasAddress,
    baseStationId: record.baseStationId,
    ipTechnology: record.ipTechnology,
    nasIp: record.nasIdentifier && record.nasAddress,
    filterId: record.filterId,
    offeredService: record.offeredService,
    accessPoint: record.accessPoint,
    imsi: record.imsi,
    startTime: time - duration,
    endTime: time,
    duration,
    activeTime: record.activeTime ?? duration,
    upload: record.upload ?? 0,
    download: record.download ?? 0,
    terminationCause: record.terminationCause,
    charge,
    tax,
  };
}
