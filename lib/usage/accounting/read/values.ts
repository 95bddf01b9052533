import { isUtf8 } from 'node:buffer';
import { nameKey, remember } from '@/lib/core/io/text';
import type { RecordStatus } from '../record';

// The spellings of RADIUS values, for every reader of accounting.

const STATUSES = new Map<string, RecordStatus>([
  ['start', 'Start'],
  ['1', 'Start'],
  ['stop', 'Stop'],
  ['2', 'Stop'],
  ['interimupdate', 'Interim'],
  ['alive', 'Interim'],
  ['3', 'Interim'],
  ['accountingon', 'Accounting-On'],
  ['7', 'Accounting-On'],
  ['accountingoff', 'Accounting-Off'],
  ['8', 'Accounting-Off'],
]);

/** Null for a status that reports no session's usage, such as Failed or Tunnel-Start. */
export const statusOf = remember((text): RecordStatus | null => STATUSES.get(nameKey(text)) ?? null);

// RFC 2866, 5.10 and RFC 3580, in the order of their numbers.
const CAUSES = `User-Request Lost-Carrier Lost-Service Idle-Timeout Session-Timeout Admin-Reset Admin-Reboot Port-Error
  NAS-Error NAS-Request NAS-Reboot Port-Unneeded Port-Preempted Port-Suspended Service-Unavailable Callback User-Error
  Host-Request Supplicant-Restart Reauthentication-Failure Port-Reinit Port-Disabled`
  .split(/\s+/)
  .map(nameKey);

/** Null for a name that no standard gives a number. */
export const terminationCauseOf = remember((text): number | null =>
  /^\d{1,4}$/.test(text) ? Number(text) : CAUSES.indexOf(nameKey(text)) + 1 || null,
);

const IP_TECHNOLOGIES = ['Reserved-0', 'Reserved-1', 'PMIP4', 'CMIP4', 'CMIP6', 'Ethernet-CS'];

export function ipTechnologyOf(text: string): string {
  return (/^\d$/.test(text) && IP_TECHNOLOGIES[Number(text)]) || text;
}

const HEX_VALUES = Int8Array.from({ length: 128 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);
const hexValue = (code: number): number => (code < 128 ? HEX_VALUES[code] : -1);
const macCodes = new Array<number>(12).fill(0);

/** 12 upper-case hex digits, or the text itself if it is no MAC address. */
export function normalizeMac(text: string): string {
  if (text.length >= 12 && text.length <= 17) {
    let digits = 0;
    let at = 0;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (hexValue(code) >= 0 && digits < 12) macCodes[digits++] = code >= 97 ? code - 32 : code;
      else if (code !== 45 && code !== 58 && code !== 46 && code !== 32) break;
    }
    if (digits === 12 && at === text.length) return String.fromCharCode.apply(null, macCodes);
  }
  if (/^0x[\da-f]{12}$/i.test(text)) return text.slice(2).toUpperCase();
  if (!/^[\da-f]{1,2}(?:[:-][\da-f]{1,2}){5}$/i.test(text)) return text;
  const parts = text.toUpperCase().split(/[:-]/);
  return parts.map((part) => part.padStart(2, '0')).join('');
}

/** Octets written as 0x...: the text that they spell, else the hex in lower case. Other values stay as they are. */
export function textOfOctets(value: string): string {
  if (value.charCodeAt(1) !== 120 || value.charCodeAt(0) !== 48 || value.length % 2 === 1) return value;
  const codes: number[] = [];
  let plain = true;
  for (let at = 2; at < value.length; at += 2) {
    const high = hexValue(value.charCodeAt(at));
    const low = hexValue(value.charCodeAt(at + 1));
    if (high < 0 || low < 0) return value;
    const code = high * 16 + low;
    if (code < 32 || code > 126) plain = false;
    codes.push(code);
  }
  if (plain) return String.fromCharCode.apply(null, codes);
  // A single zero byte is how RFC 4372 says "no identity".
  if (value === '0x00') return '';
  const bytes = Buffer.from(codes);
  const text = isUtf8(bytes) ? bytes.toString() : '\0';
  return /\p{C}/u.test(text) ? value.toLowerCase() : text;
}

const LEADING_MAC = /^(?:(?:[\da-f]{2}[:-]){5}[\da-f]{2}|(?:[\da-f]{4}[.-]){2}[\da-f]{4}|[\da-f]{12})(?:[:;]|$)/i;

/** The APN or the SSID in a Called-Station-Id. Wi-Fi puts the radio's MAC address first (RFC 3580), or gives that alone. */
export const accessPointOf = (called: string): string => called.replace(LEADING_MAC, '').trim();

/** An operator's or a base station's ID in upper-case hex. */
export function hexId(value: string): string {
  const digits = value.replace(/^0x/i, '').replace(/[:-]/g, '');
  return /^[\da-f]+$/i.test(digits) ? digits.toUpperCase() : value;
}

/** The hex of WBA-Linear-Volume-Rate: a currency, an index byte, and billionths for 1,024 bytes. Empty if it is not that. */
export function signalledRateOf(hex: string): string {
  const bytes = Buffer.from(hex.replace(/^0x/i, ''), 'hex');
  const currency = bytes.toString('latin1', 0, 3).toUpperCase();
  return bytes.length === 8 && /^[A-Z]{3}$/.test(currency) ? `${currency} ${bytes.readUInt32BE(4)}` : '';
}

/** In decimal, also where a dictionary that lacks the attribute gave hex. Empty if it is no number of 32 bits. */
export function chargingIdOf(text: string): string {
  return /^(\d{1,10}|0x[\da-f]{1,8})$/i.test(text) && Number(text) < 2 ** 32 ? String(Number(text)) : '';
}

/** An IPv4 address, also from its hex. */
export function addressOf(text: string): string {
  return /^0x[\da-f]{8}$/i.test(text) ? Buffer.from(text.slice(2), 'hex').join('.') : text;
}
