import { isUtf8 } from 'node:buffer';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import { LATEST_TIME } from '@/lib/core/io/parse-time';
import type { Reading } from '@/lib/core/io/reading';
import { detach, nameKey, printable, quote, remember } from '@/lib/core/io/text';
import { counted } from '@/lib/core/text/wording';
import { DAY_SECONDS } from '@/lib/core/time/calendar';
import { isBelievable } from '../believed-time';
import { GIGAWORD, type AccountingRecord } from '../record';
import { EventTimes } from './event-time';
import { HeaderTimes } from './header-time';
import {
  accessPointOf,
  addressOf,
  chargingIdOf,
  hexId,
  ipTechnologyOf,
  normalizeMac,
  signalledRateOf,
  statusOf,
  terminationCauseOf,
  textOfOctets,
} from './values';

/** The attributes that we use. No other value is ever looked at, so a password cannot reach a message. */
const NAMES = `Acct-Status-Type Acct-Session-Id Acct-Multi-Session-Id User-Name Chargeable-User-Identity Class
  Calling-Station-Id NAS-Identifier NAS-IP-Address NAS-IPv6-Address WiMAX-NSP-Id WiMAX-NAP-Id WiMAX-BS-Id
  WiMAX-IP-Technology WiMAX-GMT-Timezone-offset Acct-Session-Time WiMAX-Active-Time-Duration Acct-Input-Octets
  Acct-Input-Gigawords Acct-Output-Octets Acct-Output-Gigawords WiMAX-Session-Continue Acct-Terminate-Cause
  Event-Timestamp Acct-Delay-Time Timestamp
  Filter-Id WBA-Offered-Service Called-Station-Id Called-Station-SSID 3GPP-IMSI
  Operator-Name 3GPP-SGSN-MCC-MNC 3GPP-IMSI-MCC-MNC 3GPP-Charging-ID 3GPP-GGSN-Address WBA-Linear-Volume-Rate`.split(
  /\s+/,
);
// prettier-ignore
const [
  STATUS, SESSION_ID, MULTI_SESSION_ID, USERNAME, CUI, CLASS,
  MAC, NAS_IDENTIFIER, NAS_IPV4, NAS_IPV6, NSP_ID, NAP_ID, BS_ID,
  IP_TECHNOLOGY, GMT_OFFSET, DURATION, ACTIVE_TIME, INPUT_OCTETS,
  INPUT_GIGAWORDS, OUTPUT_OCTETS, OUTPUT_GIGAWORDS, SESSION_CONTINUE, CAUSE,
  EVENT_TIME, DELAY, TIMESTAMP,
  FILTER_ID, OFFERED_SERVICE, CALLED_STATION, SSID, IMSI,
  OPERATOR_NAME, SERVING_PLMN, HOME_PLMN, CHARGING_ID, GATEWAY, VOLUME_RATE,
] = NAMES.keys();
export { STATUS, TIMESTAMP };

const SLOTS = new Map(NAMES.map((name, slot) => [nameKey(name), slot]));
SLOTS.set('wimaxactivetime', ACTIVE_TIME);
// The WBA took over WISPr's vendor number, and a dictionary that lacks an attribute gives its numbers.
const OTHER_NAMES = {
  [OFFERED_SERVICE]: 'WISPr-Offered-Service WISPr-WBA-Offered-Service Attr-26.14122.12',
  [VOLUME_RATE]: 'WISPr-Linear-Volume-Rate WISPr-WBA-Linear-Volume-Rate Attr-26.14122.15',
  [OPERATOR_NAME]: 'Attr-126',
  [IMSI]: 'Attr-26.10415.1',
  [CHARGING_ID]: 'Attr-26.10415.2',
  [GATEWAY]: 'Attr-26.10415.7',
  [HOME_PLMN]: 'Attr-26.10415.8',
  [SERVING_PLMN]: 'Attr-26.10415.18',
};
for (const [slot, names] of Object.entries(OTHER_NAMES))
  for (const name of names.split(' ')) SLOTS.set(nameKey(name), Number(slot));

/** Where an attribute's value is kept, or -1. Version 4 puts "Vendor-Specific." before a vendor's attributes. */
export function slotOf(name: string): number {
  return SLOTS.get(nameKey(name).replace(/^vendorspecific/, '')) ?? -1;
}

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const NEEDS_CARE = /[^ -[\]-~]/;

function unescape(text: string): string {
  const unescaped = text.replace(/((?:\\[0-3][0-7]{2})+)|\\(["'\\nrt])/g, (_, octal?: string, letter?: string) => {
    if (!octal) return ESCAPES[letter!] ?? letter!;
    const codes = octal.match(/\d+/g)!.map((digits) => parseInt(digits, 8));
    // Some NASes end their strings with a zero byte, as C does.
    const bytes = Buffer.from(codes.filter((code) => code !== 0));
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  });
  return printable(unescaped).trim();
}

const cleanText = (raw: string): string => (NEEDS_CARE.test(raw) ? unescape(raw) : raw).trim();
const commonText = remember(cleanText);
// A vendor's attribute that the dictionary lacks comes as hex. Nothing about a plan may refuse a record.
const planText = (raw: string): string => cleanText(textOfOctets(raw)).slice(0, LIMITS.idCharacters);
const commonPlanText = remember(planText);
const commonAccessPoint = remember((raw) => accessPointOf(planText(raw)));
const commonRate = remember(signalledRateOf);
const commonAddress = remember((raw) => planText(addressOf(raw)));
const commonHexId = remember((raw) => hexId(cleanText(raw)));
const commonTechnology = remember((raw) => ipTechnologyOf(cleanText(raw).replace(/^::/, '')));

/** The values of the record being read, and how they become an AccountingRecord. One serves a whole file. */
export class DetailRecord {
  /** Without their quotes. */
  readonly values = new Array<string | undefined>(NAMES.length).fill(undefined);
  readonly lines = new Array<number>(NAMES.length).fill(0);
  /** The line above the record, if it has one. */
  header = '';
  private readonly times: EventTimes;
  private readonly headerTimes: HeaderTimes;
  /** Where the time of the record being read came from. */
  private timeBy: 'event' | 'receipt' | 'mended' | 'header' = 'event';
  private replayed = { records: 0, mostSeconds: 0 };

  constructor(private readonly reading: Reading) {
    this.times = new EventTimes(reading);
    this.headerTimes = new HeaderTimes(reading);
  }

  /** Undefined, with a note, for a record that belongs to no session. */
  build(line: number): AccountingRecord | undefined {
    const { values } = this;
    const written = values[STATUS];
    if (!written) return this.skip('Left out records with no Acct-Status-Type, such as authentication records', line);
    const status = statusOf(written);
    if (!status) return this.skip(`Left out records of the type ${quote(written)}, which is no session's usage`, line);
    const wholeNas = status === 'Accounting-On' || status === 'Accounting-Off';
    const sessionId = wholeNas ? '' : this.text(SESSION_ID);
    if (sessionId === undefined) return this.skip('A record with no Acct-Session-Id makes no session', line);
    const time = this.time(line);
    if (time === undefined) return this.skip('Left out records with neither Event-Timestamp nor Timestamp', line);
    const upload = this.bytes(INPUT_OCTETS, INPUT_GIGAWORDS);
    const download = this.bytes(OUTPUT_OCTETS, OUTPUT_GIGAWORDS);
    const hasGigawords = values[INPUT_GIGAWORDS] !== undefined || values[OUTPUT_GIGAWORDS] !== undefined;
    const mac = this.text(MAC);
    return {
      status,
      time,
      sessionId,
      multiSessionId: this.text(MULTI_SESSION_ID),
      username: this.text(USERNAME),
      cui: this.octets(CUI),
      class: this.octets(CLASS),
      mac: mac && normalizeMac(mac),
      nasIdentifier: this.common(NAS_IDENTIFIER, commonText),
      nasAddress: this.common(NAS_IPV4, commonText) ?? this.common(NAS_IPV6, commonText),
      nspId: this.common(NSP_ID, commonHexId),
      napId: this.common(NAP_ID, commonHexId),
      baseStationId: this.common(BS_ID, commonHexId),
      ipTechnology: this.common(IP_TECHNOLOGY, commonTechnology),
      gmtOffset: this.gmtOffset(),
      filterId: this.common(FILTER_ID, commonPlanText),
      offeredService: this.common(OFFERED_SERVICE, commonPlanText),
      accessPoint: this.common(CALLED_STATION, commonAccessPoint) ?? this.common(SSID, commonPlanText),
      imsi: this.octets(IMSI),
      operatorName: this.common(OPERATOR_NAME, commonPlanText),
      servingPlmn: this.common(SERVING_PLMN, commonPlanText),
      homePlmn: this.common(HOME_PLMN, commonPlanText),
      chargingId: this.common(CHARGING_ID, chargingIdOf),
      gateway: this.common(GATEWAY, commonAddress),
      signalledRate: this.common(VOLUME_RATE, commonRate),
      duration: this.count(DURATION, GIGAWORD),
      activeTime: this.count(ACTIVE_TIME, GIGAWORD),
      upload,
      download,
      noGigawords: (upload ?? download) !== undefined && !hasGigawords ? true : undefined,
      sessionContinue: this.flag(SESSION_CONTINUE),
      terminationCause: values[CAUSE] ? (terminationCauseOf(values[CAUSE]) ?? undefined) : undefined,
      byReceipt: status === 'Stop' && this.timeBy !== 'event' ? true : undefined,
      clockMended: this.timeBy === 'mended' || undefined,
      byHeader: this.timeBy === 'header' || undefined,
    };
  }

  noteReplays(): void {
    const { records, mostSeconds } = this.replayed;
    if (records === 0) return;
    this.reading.notes.add(
      `In ${counted(records, 'record')} the Event-Timestamp lies over a day before the time of receipt, by up to ` +
        `${counted(Math.round(mostSeconds / DAY_SECONDS), 'day')}. It holds, since records can be replayed. ` +
        'If these were not, check the clock of the NAS',
    );
  }

  private skip(note: string, line: number): undefined {
    this.reading.notes.add(note, line);
    return undefined;
  }

  private malformed(slot: number, cause: string): Refusal {
    // A damaged line may have run into the next, which can be anything.
    const value = this.values[slot]!.replace(/\s*=.*/, '');
    return new Refusal(
      `Line ${this.lines[slot]}: ${NAMES[slot]} ${quote(value)} ${cause}. Mend or remove that record.`,
    );
  }

  private bounded(slot: number, text: string): string | undefined {
    if (text.length <= LIMITS.idCharacters) return text || undefined;
    throw this.malformed(slot, `is longer than the ${LIMITS.idCharacters} characters that RADIUS allows`);
  }

  private text(slot: number): string | undefined {
    const raw = this.values[slot];
    return raw === undefined ? undefined : this.bounded(slot, cleanText(detach(raw)));
  }

  private common(slot: number, read: (raw: string) => string): string | undefined {
    const raw = this.values[slot];
    return raw === undefined ? undefined : this.bounded(slot, read(raw));
  }

  private octets(slot: number): string | undefined {
    const raw = this.values[slot];
    if (raw === undefined) return undefined;
    if (raw.length > 4 * LIMITS.idCharacters) return this.bounded(slot, raw);
    const text = textOfOctets(raw);
    if (text !== raw) return text.trim().slice(0, LIMITS.idCharacters) || undefined;
    // 253 octets that spell nothing take twice as many digits.
    return cleanText(detach(raw)).slice(0, LIMITS.idCharacters) || undefined;
  }

  private count(slot: number, limit: number): number | undefined {
    const raw = this.values[slot];
    if (raw === undefined) return undefined;
    let value = raw ? 0 : NaN;
    for (let at = 0; at < raw.length; at++) {
      const digit = raw.charCodeAt(at) - 48;
      value = digit >= 0 && digit <= 9 ? value * 10 + digit : NaN;
    }
    if (value < limit) return value;
    throw this.malformed(slot, Number.isNaN(value) ? 'is not a whole number' : 'is too large to be true');
  }

  private bytes(octetsSlot: number, gigawordsSlot: number): number | undefined {
    const gigawords = this.count(gigawordsSlot, LIMITS.count / GIGAWORD);
    const octets = this.count(octetsSlot, gigawords ? GIGAWORD : LIMITS.count);
    return octets === undefined && !gigawords ? undefined : (gigawords ?? 0) * GIGAWORD + (octets ?? 0);
  }

  private flag(slot: number): boolean | undefined {
    const raw = this.values[slot];
    if (raw === undefined) return undefined;
    if (raw === '0' || /^(::)?(no|false)$/i.test(raw)) return false;
    if (raw === '1' || /^(::)?(yes|true)$/i.test(raw)) return true;
    throw this.malformed(slot, 'is neither 0 nor 1');
  }

  private gmtOffset(): number | undefined {
    const raw = this.values[GMT_OFFSET];
    if (!raw) return undefined;
    // Older dictionaries print this signed number as unsigned.
    const offset = Number(raw) >= 2 ** 31 ? Number(raw) - GIGAWORD : Number(raw);
    if (Number.isInteger(offset) && Math.abs(offset) <= 14 * 3600) return offset;
    return this.skip('Ignored a WiMAX-GMT-Timezone-offset that no time zone has', this.lines[GMT_OFFSET]);
  }

  private time(line: number): number | undefined {
    const stamped = this.count(TIMESTAMP, LATEST_TIME);
    if (stamped !== undefined) this.headerTimes.learn(this.header, stamped);
    const delay = this.count(DELAY, GIGAWORD) ?? 0;
    const event = this.eventTime(stamped === undefined ? undefined : stamped - delay);
    this.timeBy = 'event';
    if (event !== undefined && isBelievable(event, stamped)) {
      const age = (stamped ?? event) - event;
      if (age > DAY_SECONDS)
        this.replayed = { records: this.replayed.records + 1, mostSeconds: Math.max(age, this.replayed.mostSeconds) };
      return event;
    }
    const received = stamped ?? this.headerTimes.read(this.header, line);
    if (received === undefined) return event;
    if (received < delay) throw this.malformed(DELAY, 'is too large to be true');
    this.timeBy = event !== undefined ? 'mended' : stamped === undefined ? 'header' : 'receipt';
    if (event !== undefined)
      this.reading.notes.add('Took the time of receipt where the Event-Timestamp cannot be right', line);
    return received - delay;
  }

  private eventTime(sent: number | undefined): number | undefined {
    const written = this.values[EVENT_TIME];
    if (written === undefined) return undefined;
    const time = this.times.read(written, sent, this.lines[EVENT_TIME]);
    if (Number.isNaN(time)) throw this.malformed(EVENT_TIME, 'is not a time');
    return Math.max(0, time);
  }
}
