import { LIMITS } from '@/lib/core/io/limits';
import type { Reading } from '@/lib/core/io/reading';
import { defineLayout, type Field, type Table } from '@/lib/core/io/table/layout';
import { isShortened } from '@/lib/core/io/table/parse-number';
import { readTable, type Values } from '@/lib/core/io/table/read-table';
import type { AccountingRecord } from '../record';
import {
  accessPointOf,
  addressOf,
  chargingIdOf,
  hexId,
  ipTechnologyOf,
  normalizeMac,
  signalledRateOf,
  terminationCauseOf,
  textOfOctets,
} from './values';

const id = (label: string, headings: string): Field => ({ label, type: 'id', headings });
const text = (label: string, headings: string): Field => ({ label, type: 'text', headings });

const DETAILS = {
  multiSessionId: id('Multi-session ID', 'acctmultisessionid multisessionid'),
  subscriber: id('Subscriber identity', 'chargeableuseridentity subscriberidentity cui'),
  class: { label: 'Class', type: 'text', headings: 'class' },
  mac: id('MAC address', 'callingstationid mobilestationidentifier macaddress mac'),
  nasIdentifier: id('NAS name', 'nasidentifier nasid'),
  nasAddress: id('NAS address', 'nasipaddress nasipv6address nasip'),
  nspId: id('Visited NSP ID', 'wimaxnspid visitednspid nspid'),
  napId: id('NAP ID', 'wimaxnapid napid'),
  baseStationId: id('Base station ID', 'wimaxbsid basestationid bsid'),
  ipTechnology: id('IP technology', 'wimaxiptechnology iptechnology'),
  filterId: text('Filter-Id', 'filterid qosprofile'),
  offeredService: text('Offered service', 'wbaofferedservice offeredservice'),
  accessPoint: text('Access point', 'calledstationid accesspoint apn ssid'),
  imsi: text('IMSI', '3gppimsi imsi'),
  operatorName: text('Operator-Name', 'operatorname'),
  servingPlmn: text('Serving MCC and MNC', '3gppsgsnmccmnc sgsnmccmnc servingplmn'),
  homePlmn: text('Home MCC and MNC', '3gppimsimccmnc imsimccmnc homeplmn'),
  chargingId: text('Charging ID', '3gppchargingid chargingid'),
  gateway: text('Gateway', '3gppggsnaddress ggsnaddress'),
  signalledRate: text('Signalled rate', 'wbalinearvolumerate linearvolumerate'),
  activeTime: {
    label: 'Active seconds',
    type: 'count',
    headings: 'wimaxactivetimeduration sessionactivetime activetime',
  },
  cause: id('Termination cause', 'acctterminatecause terminationcause terminatecause'),
  uploadGigawords: { label: 'Upload Gigawords', type: 'count', headings: 'acctinputgigawords' },
  downloadGigawords: { label: 'Download Gigawords', type: 'count', headings: 'acctoutputgigawords' },
  updated: { label: 'Time of the last update', type: 'time', headings: 'acctupdatetime' },
} satisfies Record<string, Field>;
const USERNAME: Field = { ...id('User name', 'username nai'), required: true, orElse: 'imsi' };

export const RADACCT = defineLayout({
  kind: 'radacct',
  label: 'RADIUS accounting (radacct)',
  fields: {
    sessionId: { ...id('Session ID', 'acctsessionid'), required: true },
    username: USERNAME,
    start: { label: 'Start time', type: 'time', headings: 'acctstarttime' },
    end: { label: 'End time', type: 'time', headings: 'acctstoptime', required: true },
    duration: { label: 'Duration in seconds', type: 'count', headings: 'acctsessiontime' },
    upload: { label: 'Upload in bytes', type: 'count', headings: 'acctinputoctets', required: true },
    download: { label: 'Download in bytes', type: 'count', headings: 'acctoutputoctets', required: true },
    ...DETAILS,
  },
  oneOf: ['duration', 'start'],
});

export type Key = keyof typeof RADACCT.fields;

const withHeadings = (key: Key, headings: string): Field => ({ ...RADACCT.fields[key], headings });

export const X3_TABLE = defineLayout<Key>({
  kind: 'X3',
  label: 'Our own sessions (X3)',
  fields: {
    ...RADACCT.fields,
    sessionId: id('Session ID', 'sessionid'),
    multiSessionId: { ...DETAILS.multiSessionId, required: true },
    start: withHeadings('start', 'sessionstarttime starttime start'),
    end: withHeadings('end', 'sessionendtime endtime end'),
    duration: withHeadings('duration', 'sessionduration durationseconds duration'),
    upload: withHeadings('upload', 'mobileoriginatedvolume uploadbytes upload'),
    download: withHeadings('download', 'mobileterminatedvolume downloadbytes download'),
  },
  oneOf: ['duration', 'start'],
});

/** Each row is a segment (radacct) or a whole session (X3). */
export function readSessionTable(table: Table<Key>, reading: Reading): AsyncGenerator<AccountingRecord[]> {
  const isX3 = table.layout.kind === 'X3';
  return readTable(table, reading, (row) => {
    const multiSessionId = row.text('multiSessionId') ?? (isX3 ? row.missing('multiSessionId') : undefined);
    const sessionId = row.text('sessionId') ?? (isX3 ? multiSessionId : undefined);
    if (!sessionId) return void reading.notes.add('A row with no session ID makes no session', row.line);
    if (isShortened(row.text('imsi') ?? ''))
      reading.notes.add('An IMSI that a spreadsheet shortened is left out', row.line);
    const record = recordOfRow(row, sessionId, multiSessionId, isX3);
    if (!record.chargingId && row.text('chargingId'))
      reading.notes.add('A charging ID that is no whole number of 32 bits is left out', row.line);
    return record;
  });
}

/** With `isX3` the row is a whole session that has ended. */
export function recordOfRow(
  row: Values<Key>,
  sessionId: string,
  multiSessionId: string | undefined,
  isX3: boolean,
): AccountingRecord {
  const { status, time, duration } = readTimes(row, isX3);
  const figure = (value: number | undefined): number | undefined => (status === 'Start' ? undefined : value);
  const optional = <Value>(key: Key, read: (text: string) => Value): Value | undefined => {
    const text = row.text(key);
    return text === undefined ? undefined : read(text);
  };
  // A spreadsheet drops the leading zeros of an ID that has only digits.
  const operatorId = (text: string): string => hexId(text).padStart(6, '0');
  const cut = (text: string): string => text.slice(0, LIMITS.idCharacters);
  // Some exports write every number with a decimal place.
  const whole = (text: string): string => text.replace(/^(\d+)[.,]0+$/, '$1');
  const plmnDigits = (text: string): string => cut(whole(text).replace(/[-/ ]/, '').padStart(5, '0'));
  return {
    status,
    time: Math.max(0, time),
    sessionId,
    multiSessionId,
    username: row.text('username'),
    cui: optional('subscriber', textOfOctets) || undefined,
    class: optional('class', (text) => textOfOctets(text.slice(0, 508)).slice(0, 253)) || undefined,
    mac: optional('mac', normalizeMac),
    nasIdentifier: row.text('nasIdentifier'),
    nasAddress: row.text('nasAddress')?.replace(/\/(32|128)$/, ''),
    nspId: optional('nspId', operatorId),
    napId: optional('napId', operatorId),
    baseStationId: optional('baseStationId', hexId),
    ipTechnology: optional('ipTechnology', ipTechnologyOf),
    filterId: optional('filterId', cut),
    offeredService: optional('offeredService', cut),
    accessPoint: optional('accessPoint', (text) => cut(accessPointOf(text))) || undefined,
    // Few agreements price by IMSI, so one that has lost its digits does not stop the file.
    imsi: optional('imsi', (text) => (isShortened(text) ? undefined : cut(whole(text)))),
    operatorName: optional('operatorName', cut),
    servingPlmn: optional('servingPlmn', plmnDigits),
    homePlmn: optional('homePlmn', plmnDigits),
    chargingId: optional('chargingId', (text) => chargingIdOf(whole(text))) || undefined,
    gateway: optional('gateway', (text) => cut(addressOf(text).replace(/\/32$/, ''))),
    signalledRate: optional('signalledRate', signalledRateOf) || undefined,
    duration: figure(duration),
    activeTime: figure(seconds(row, 'activeTime')),
    upload: figure(readBytes(row, 'upload', isX3)),
    download: figure(readBytes(row, 'download', isX3)),
    terminationCause: optional('cause', terminationCauseOf) ?? undefined,
    fromTable: !isX3,
  };
}

function seconds(row: Values<Key>, key: Key): number | undefined {
  const value = row.count(key);
  return value !== undefined && value >= 2 ** 31 ? row.refuse(key, 'is too large to be true') : value;
}

function readTimes(row: Values<Key>, isX3: boolean): Pick<AccountingRecord, 'status' | 'time' | 'duration'> {
  const start = row.time('start');
  const duration = seconds(row, 'duration');
  const expected = start === undefined ? undefined : start + (duration ?? 0);
  const end = row.time('end', expected) ?? (isX3 ? row.missing('end') : undefined);
  if (end !== undefined) {
    if (!/\d:\d|^\d{5}[.,]|\d{6}Z?$/.test(row.cell('end')!.text)) row.refuse('end', 'has no time of day');
    const lasted = duration ?? end - (start ?? row.missing('duration'));
    if (lasted < 0) row.refuse('end', 'lies before the start of the session');
    return { status: isX3 ? 'Summary' : 'Stop', time: end, duration: lasted };
  }
  const time = row.time('updated', expected) ?? expected ?? row.missing('start');
  const used = duration || row.count('upload') || row.count('download');
  return used ? { status: 'Interim', time, duration } : { status: 'Start', time: start ?? time };
}

/** The stock table has Gigawords added in; some older ones keep them in columns of their own. */
function readBytes(row: Values<Key>, key: 'upload' | 'download', required: boolean): number | undefined {
  const octets = row.count(key) ?? (required ? row.missing(key) : undefined);
  const gigawords = row.count(`${key}Gigawords`) ?? 0;
  if (gigawords >= 2 ** 18) row.refuse(`${key}Gigawords`, 'is too large to be true');
  return octets === undefined || octets >= 2 ** 32 ? octets : gigawords * 2 ** 32 + octets;
}
