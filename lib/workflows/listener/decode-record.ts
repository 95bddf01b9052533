import { isUtf8 } from 'node:buffer';
import ipaddr from 'ipaddr.js';
import { isBelievable } from '@/lib/usage/accounting/believed-time';
import {
  accessPointOf,
  addressOf,
  chargingIdOf,
  ipTechnologyOf,
  normalizeMac,
  signalledRateOf,
  statusOf,
  textOfOctets,
} from '@/lib/usage/accounting/read/values';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { LIMITS } from '@/lib/core/io/limits';
import { printable } from '@/lib/core/io/text';
import type { Epoch } from '@/lib/core/time/calendar';
import { GIGAWORD } from '@/lib/usage/accounting/record';
import { Attributes, MalformedPacket, THREE_GPP, WBA, WIMAX } from './attributes';

// Values are spelled as the detail reader spells them, so a record that comes both ways is the same record.

const USER_NAME = 1;
const NAS_IP_ADDRESS = 4;
const FILTER_ID = 11;
const CLASS = 25;
const CALLED_STATION_ID = 30;
const CALLING_STATION_ID = 31;
const NAS_IDENTIFIER = 32;
const STATUS_TYPE = 40;
const DELAY_TIME = 41;
const INPUT_OCTETS = 42;
const OUTPUT_OCTETS = 43;
const SESSION_ID = 44;
const SESSION_TIME = 46;
const TERMINATE_CAUSE = 49;
const MULTI_SESSION_ID = 50;
const INPUT_GIGAWORDS = 52;
const OUTPUT_GIGAWORDS = 53;
const EVENT_TIMESTAMP = 55;
const CHARGEABLE_USER_IDENTITY = 89;
const NAS_IPV6_ADDRESS = 95;
const OPERATOR_NAME = 126;
const GMT_OFFSET = WIMAX + 3;
const SESSION_CONTINUE = WIMAX + 21;
const IP_TECHNOLOGY = WIMAX + 23;
const ACTIVE_TIME = WIMAX + 39;
const NAP_ID = WIMAX + 45;
const BS_ID = WIMAX + 46;
const NSP_ID = WIMAX + 57;
const OFFERED_SERVICE = WBA + 12;
const VOLUME_RATE = WBA + 15;
const IMSI = THREE_GPP + 1;
const CHARGING_ID = THREE_GPP + 2;
const GATEWAY = THREE_GPP + 7;
const HOME_PLMN = THREE_GPP + 8;
const SERVING_PLMN = THREE_GPP + 18;

const PLAIN = /^[ -~]*$/;

// Decoding is synchronous, so one index serves every packet.
const attributes = new Attributes();

/** The record in a framed Accounting-Request. One of a type that reports no session's usage is 'ignored'. */
export function decodeRecord(
  packet: Buffer,
  receivedAt: Epoch,
  firstReceivedAt: () => Epoch = () => receivedAt,
): AccountingRecord | 'ignored' | 'malformed' {
  try {
    attributes.load(packet);
    return buildRecord(receivedAt, firstReceivedAt);
  } catch (error) {
    if (error instanceof MalformedPacket) return 'malformed';
    throw error;
  }
}

function buildRecord(receivedAt: Epoch, firstReceivedAt: () => Epoch): AccountingRecord | 'ignored' | 'malformed' {
  const type = attributes.integer(STATUS_TYPE);
  if (type === undefined) return 'malformed';
  const status = statusOf(String(type));
  if (!status) return 'ignored';
  const sessionId = status === 'Accounting-On' || status === 'Accounting-Off' ? '' : text(SESSION_ID);
  const eventTime = attributes.integer(EVENT_TIMESTAMP);
  const hasOwnTime = eventTime !== undefined && isBelievable(eventTime, receivedAt);
  const time = hasOwnTime ? eventTime : firstReceivedAt() - (attributes.integer(DELAY_TIME) ?? 0);
  if (sessionId === undefined || time < 0) return 'malformed';
  const upload = bytes(INPUT_OCTETS, INPUT_GIGAWORDS);
  const download = bytes(OUTPUT_OCTETS, OUTPUT_GIGAWORDS);
  const hasGigawords = attributes.has(INPUT_GIGAWORDS) || attributes.has(OUTPUT_GIGAWORDS);
  const mac = text(CALLING_STATION_ID);
  const technology = attributes.integer(IP_TECHNOLOGY);
  const offset = attributes.integer(GMT_OFFSET);
  const continues = attributes.integer(SESSION_CONTINUE);
  const cause = attributes.integer(TERMINATE_CAUSE);
  if (continues !== undefined && continues > 1) return 'malformed';
  return {
    status,
    time,
    sessionId,
    multiSessionId: text(MULTI_SESSION_ID),
    username: text(USER_NAME),
    cui: octets(CHARGEABLE_USER_IDENTITY),
    class: octets(CLASS),
    mac: mac && normalizeMac(mac),
    nasIdentifier: text(NAS_IDENTIFIER),
    nasAddress: address(NAS_IP_ADDRESS, 4) ?? address(NAS_IPV6_ADDRESS, 16),
    nspId: hex(NSP_ID),
    napId: hex(NAP_ID),
    baseStationId: hex(BS_ID),
    ipTechnology: technology === undefined ? undefined : ipTechnologyOf(String(technology)),
    gmtOffset: offset !== undefined && Math.abs(offset | 0) <= 14 * 3600 ? offset | 0 : undefined,
    filterId: text(FILTER_ID),
    offeredService: text(OFFERED_SERVICE),
    accessPoint: accessPointOf(text(CALLED_STATION_ID) ?? '') || undefined,
    imsi: text(IMSI),
    operatorName: text(OPERATOR_NAME),
    servingPlmn: text(SERVING_PLMN),
    homePlmn: text(HOME_PLMN),
    chargingId: fromHex(CHARGING_ID, chargingIdOf),
    gateway: fromHex(GATEWAY, (hex) => (hex.length === 10 ? addressOf(hex) : '')),
    signalledRate: fromHex(VOLUME_RATE, signalledRateOf),
    duration: attributes.integer(SESSION_TIME),
    activeTime: attributes.integer(ACTIVE_TIME),
    upload,
    download,
    noGigawords: (upload ?? download) !== undefined && !hasGigawords ? true : undefined,
    sessionContinue: continues === undefined ? undefined : continues === 1,
    terminationCause: cause !== undefined && cause < 10_000 ? cause : undefined,
    byReceipt: status === 'Stop' && !hasOwnTime ? true : undefined,
    clockMended: eventTime !== undefined && !hasOwnTime ? true : undefined,
  };
}

function text(type: number): string | undefined {
  const raw = attributes.string(type);
  if (raw === undefined || PLAIN.test(raw)) return raw?.trim() || undefined;
  // Some NASes end their strings with a zero byte, as C does.
  const value = Buffer.from(raw.replaceAll('\0', ''), 'latin1');
  return printable(value.toString(isUtf8(value) ? 'utf8' : 'latin1')).trim() || undefined;
}

function octets(type: number): string | undefined {
  const raw = attributes.string(type);
  if (raw === undefined) return undefined;
  const value = PLAIN.test(raw) ? raw : textOfOctets(`0x${attributes.string(type, 'hex')}`);
  return value.trim().slice(0, LIMITS.idCharacters) || undefined;
}

/** For a value whose damage must not cost the packet. */
function fromHex(type: number, read: (hex: string) => string): string | undefined {
  return attributes.has(type) ? read(`0x${attributes.string(type, 'hex')}`) || undefined : undefined;
}

function hex(type: number): string | undefined {
  const digits = attributes.string(type, 'hex');
  if (digits && digits.length > LIMITS.idCharacters) throw new MalformedPacket();
  return digits?.toUpperCase() || undefined;
}

function address(type: number, length: number): string | undefined {
  const value = attributes.bytes(type);
  if (value && value.length !== length) throw new MalformedPacket();
  return value && ipaddr.fromByteArray([...value]).toString();
}

function bytes(octetsType: number, gigawordsType: number): number | undefined {
  const low = attributes.integer(octetsType);
  const high = attributes.integer(gigawordsType) ?? 0;
  if (high * GIGAWORD >= LIMITS.count) throw new MalformedPacket();
  return low === undefined && high === 0 ? undefined : high * GIGAWORD + (low ?? 0);
}
