import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { FileTotals } from '@/lib/clearing/files/totals';
import { tap } from '@/lib/clearing/formats/tap';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { Direction, NetworkTerms } from '@/lib/contracts/agreements/terms/contract';
import type { BilledSession, ChargeHeader } from '@/lib/clearing/files/documents';
import { x5Xml } from '@/lib/clearing/formats/wri/write-xml';
import { createRater } from '@/lib/usage/rating/rate-session';
import { DAY_SECONDS, isoTime, startOfDay, type Day } from '@/lib/core/time/calendar';

// Seeded traffic: the same partner, direction and day always give the same sessions.

export const SELF = 'BENCH0';
const NETWORK: NetworkTerms = {
  iotCurrency: 'EUR',
  tariffs: [{ chargeType: 'Volume', unit: 'K3', price: '0.0200', per: 1024, increment: 10 }],
  taxes: [{ id: '1', type: 'National', rateType: 'V', rate: '19' }],
};
const MONEY = { kilobyte: 1024, decimalPlaces: 4 };
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** Operator 0 is us. */
export const codeOf = (operator: number): string => (operator === 0 ? SELF : `P${String(operator).padStart(5, '0')}`);
const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');
const nspOf = (operator: number): string => hex(0xb00000 + operator, 6);
const napOf = (operator: number): string => hex(0xc00000 + operator, 6);

const tadigOf = (operator: number): string => `T${String(operator).padStart(4, '0')}`;

export function setupJson(partners: number, format?: 'tap'): object {
  const operators = Array.from({ length: partners + 1 }, (_, n) => ({
    wriCode: codeOf(n),
    name: `Operator ${n}`,
    nspId: nspOf(n),
    napIds: [napOf(n)],
    realms: [`op${n}.example`],
    tadigCodes: format && [tadigOf(n)],
  }));
  const terms = {
    ...MONEY,
    effectiveFrom: '2020-01-01',
    fileCurrency: 'EUR',
    paymentCurrency: 'EUR',
    paymentTermsDays: 30,
    pegDay: 23,
    tolerance: { volumePercent: '1', volumeBytes: 10240, durationSeconds: 5, charge: '0.0001' },
  };
  const agreements = operators.slice(1).map(({ wriCode }) => ({
    reference: `RA-${wriCode}`,
    parties: [SELF, wriCode],
    kind: 'bilateral',
    status: 'commercial',
    versions: [{ ...terms, networks: { [SELF]: { ...NETWORK, format }, [wriCode]: { ...NETWORK, format } } }],
  }));
  return {
    format: 'roamledger-setup/1',
    self: SELF,
    operators,
    agreements,
    barred: [{ subscriber: 'cui-barred', since: '2020-01-01T00:00:00Z' }],
  };
}

export interface Traffic {
  partner: number;
  direction: Direction;
  day: Day;
  sessions: number;
}

type Usage = 'duration' | 'activeTime' | 'upload' | 'download';
type Names = 'multiSessionId' | 'username' | 'cui' | 'mac' | 'nspId' | 'napId' | 'baseStationId';
type Stop = AccountingRecord & Required<Pick<AccountingRecord, Usage | Names>>;

function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return (x ^ (x >>> 15)) >>> 0;
}

/** Each session's Stop, in the order of their ends. IDs are scattered, as real ones are. */
export function* stops({ partner, direction, day, sessions }: Traffic): Generator<Stop[]> {
  const midnight = startOfDay(day);
  const seed = mix(midnight + partner * 2 + (direction === 'inbound' ? 1 : 0));
  const [home, visited] = direction === 'inbound' ? [partner, 0] : [0, partner];
  const stop = (n: number): Stop => {
    const a = mix(seed + n);
    const b = mix(a ^ seed);
    const user = b % 200_000;
    const duration = 30 + (a % 1800);
    return {
      status: 'Stop',
      time: midnight + Math.floor((n / sessions) * DAY_SECONDS),
      multiSessionId: hex(a, 8) + hex(b, 8),
      sessionId: hex(mix(b), 8),
      username: `user${user}@op${home}.example`,
      cui: `cui-${home}-${user}`,
      mac: `0200${hex(mix(user + home * 200_000), 8)}`,
      nasIdentifier: `asngw${a % 8}.op${visited}.example`,
      nspId: nspOf(visited),
      napId: napOf(visited),
      baseStationId: napOf(visited) + hex(b % 500, 6),
      ipTechnology: 'PMIP4',
      gmtOffset: 3600,
      duration,
      activeTime: duration >> 1,
      upload: a % 9_000_000,
      download: 2_000_000 + (b % 90_000_000),
      sessionContinue: false,
      terminationCause: 1,
    };
  };
  for (let first = 0; first < sessions; first += 2000)
    yield Array.from({ length: Math.min(2000, sessions - first) }, (_, n) => stop(first + n));
}

function detailRecord(stop: Stop, status: 'Start' | 'Stop'): string {
  const time = status === 'Stop' ? stop.time : stop.time - stop.duration;
  const iso = isoTime(time);
  const date = `${MONTHS[Number(iso.slice(5, 7)) - 1]} ${String(Number(iso.slice(8, 10))).padStart(2)}`;
  const usage = `Acct-Session-Time = ${stop.duration}\n\tWiMAX-Active-Time-Duration = ${stop.activeTime}\n\tAcct-Input-Octets = ${stop.upload}
\tAcct-Input-Gigawords = 0\n\tAcct-Output-Octets = ${stop.download}\n\tAcct-Output-Gigawords = 0\n\tWiMAX-Session-Continue = 0
\tAcct-Terminate-Cause = User-Request`;
  return `Mon ${date} ${iso.slice(11, 19)} ${iso.slice(0, 4)}\n\tAcct-Status-Type = ${status}\n\tUser-Name = "${stop.username}"
\tChargeable-User-Identity = 0x${Buffer.from(stop.cui).toString('hex')}\n\tCalling-Station-Id = "${stop.mac.replace(/..(?!$)/g, '$&-')}"
\tNAS-Identifier = "${stop.nasIdentifier}"\n\tAcct-Session-Id = "${stop.sessionId}"\n\tAcct-Multi-Session-Id = "${stop.multiSessionId}"
\tEvent-Timestamp = "${date} ${iso.slice(0, 4)} ${iso.slice(11, 19)} UTC"\n\tWiMAX-GMT-Timezone-offset = 3600\n\tWiMAX-IP-Technology = PMIP4
\tWiMAX-NSP-Id = 0x${stop.nspId.toLowerCase()}\n\tWiMAX-NAP-Id = 0x${stop.napId.toLowerCase()}\n\tWiMAX-BS-Id = 0x${stop.baseStationId.toLowerCase()}
\t${status === 'Stop' ? usage : 'WiMAX-Beginning-Of-Session = 1'}\n\tTimestamp = ${time}\n\n`;
}

/** A Start and a Stop for each session, with about a hundredth of the day's sessions open at any time. */
export function writeDetail(path: string, traffic: Traffic): Promise<void> {
  function* text(): Generator<string> {
    const open: Stop[][] = [];
    const lines = (batch: Stop[], status: 'Start' | 'Stop'): string =>
      batch.map((stop) => detailRecord(stop, status)).join('');
    for (const batch of stops(traffic)) {
      yield lines(batch, 'Start');
      open.push(batch);
      if (open.length * 2000 > traffic.sessions / 100) yield lines(open.shift() ?? [], 'Stop');
    }
    for (const batch of open) yield lines(batch, 'Stop');
  }
  return pipeline(text(), createWriteStream(path));
}

export const x5Name = (partner: number, number: number): string =>
  `DCC_${codeOf(partner)}${SELF}_${String(number).padStart(6, '0')}`;

function headerOf({ partner, day }: Traffic, number: number): ChargeHeader {
  return {
    fileName: x5Name(partner, number),
    sender: codeOf(partner),
    recipient: SELF,
    senderWrx: '',
    recipientWrx: '',
    visitedNspId: nspOf(partner),
    homeNspId: nspOf(0),
    napId: napOf(partner),
    iotCurrency: 'EUR',
    fileCurrency: 'EUR',
    exchangeRate: '1.000000',
    exchangeRateDate: day,
    decimalPlaces: MONEY.decimalPlaces,
    createdAt: startOfDay(day) + DAY_SECONDS,
    settlementDate: `${day.slice(0, 7)}-01`,
    gmtOffset: 3600,
    taxes: NETWORK.taxes,
    isTest: false,
    isNotification: false,
    release: '1.0',
    version: '2',
  };
}

/** The partner's bill as an X5. */
export function writeX5(path: string, traffic: Traffic, number: number, faultyEvery: number): Promise<void> {
  return pipeline(x5Xml(headerOf(traffic, number), billedSessions(traffic, faultyEvery)), createWriteStream(path));
}

export const tapName = (partner: number): string => `CD${tadigOf(partner)}${tadigOf(0)}00001`;

/** The same bill as Wi-Fi calls in a TAP file, with the same faults. */
export function writeTapFile(path: string, traffic: Traffic, faultyEvery: number): Promise<void> {
  const availableAt = startOfDay(traffic.day) + DAY_SECONDS - 1;
  const names = { fileName: tapName(traffic.partner), sender: tadigOf(traffic.partner), recipient: tadigOf(0) };
  const totals = new FileTotals();
  function* calls(): Generator<BilledSession[]> {
    for (const sessions of billedSessions(traffic, faultyEvery)) {
      for (const session of sessions) {
        totals.add(session);
        session.chargingId = String(totals.records);
        if (session.multiSessionId.endsWith('X')) session.username = `unknown-${session.username}`;
      }
      yield sessions;
    }
  }
  return pipeline(
    tap.writeBill({ ...headerOf(traffic, 1), ...names, availableAt, cutOff: availableAt }, calls(), totals),
    createWriteStream(path),
  );
}

/** The same bill as a CSV table, with its charges. */
export function writeBillTable(path: string, traffic: Traffic, faultyEvery: number): Promise<void> {
  const line = (session: BilledSession): string =>
    `${[
      ...[session.multiSessionId, session.sessionId, session.username, session.subscriber, session.mac, session.nas],
      ...[isoTime(session.startTime), isoTime(session.endTime), session.duration, session.upload, session.download],
      ...[session.taxableAmount, session.taxes[0].value],
    ].join()}\n`;
  function* text(): Generator<string> {
    yield 'Multi-Session ID,Session ID,User name,Subscriber,MAC address,NAS,Start,End,Duration,Upload,Download,Charge,Tax\n';
    for (const batch of billedSessions(traffic, faultyEvery)) yield batch.map(line).join('');
  }
  return pipeline(text(), createWriteStream(path));
}

/** With every n-th session faulty: too much volume, too high a price, or not ours. */
function* billedSessions(traffic: Traffic, faultyEvery: number): Generator<BilledSession[]> {
  const rater = createRater({ ...MONEY, network: NETWORK, exchangeRate: '1' });
  const dearRater = createRater({ ...MONEY, network: NETWORK, exchangeRate: '0.8' });
  let count = 0;
  const bill = (stop: Stop): BilledSession => {
    const fault = ++count % faultyEvery === 0 ? (count / faultyEvery) % 3 : -1;
    const usage = {
      upload: stop.upload,
      download: fault === 0 ? stop.download * 2 : stop.download,
      duration: stop.duration,
    };
    const { charges, taxableAmount, taxes } = (fault === 1 ? dearRater : rater).rate(usage, stop);
    return {
      multiSessionId: fault === 2 ? `${stop.multiSessionId}X` : stop.multiSessionId,
      sessionId: stop.sessionId,
      subscriber: stop.cui,
      username: stop.username,
      mac: stop.mac,
      nas: stop.nasIdentifier,
      baseStationId: stop.baseStationId,
      ipTechnology: stop.ipTechnology,
      startTime: stop.time - stop.duration,
      endTime: stop.time,
      activeTime: stop.activeTime,
      terminationCause: 1,
      upload: usage.upload,
      download: usage.download,
      duration: usage.duration,
      charges,
      taxableAmount,
      taxes,
    };
  };
  for (const batch of stops(traffic)) yield batch.map(bill);
}
