import { createHmac, hash, timingSafeEqual } from 'node:crypto';

// The framing and signatures of RFC 2866 and, for Status-Server, RFC 5997.

export const ACCOUNTING_REQUEST = 4;
export const STATUS_SERVER = 12;
export const HEADER_BYTES = 20;
const ACCOUNTING_RESPONSE = 5;
const MAX_BYTES = 4096;
const PROXY_STATE = 33;
const MESSAGE_AUTHENTICATOR = 80;
/** Acct-Status-Type = 8, which tells the gateway that this subscriber's accounting is not wanted (WMF-T37-009, 18.1). */
const ACCOUNTING_OFF = Buffer.from([40, 6, 0, 0, 0, 8]);

// Signing is synchronous, so one buffer serves every packet.
const scratch = Buffer.alloc(2 * MAX_BYTES);

/** The packet without its padding, or undefined if its lengths do not add up. */
export function framePacket(datagram: Buffer): Buffer | undefined {
  if (datagram.length < HEADER_BYTES) return undefined;
  const length = datagram.readUInt16BE(2);
  if (length < HEADER_BYTES || length > MAX_BYTES || length > datagram.length) return undefined;
  let at = HEADER_BYTES;
  while (at + 2 <= length && datagram[at + 1] >= 2) at += datagram[at + 1];
  if (at !== length) return undefined;
  return length === datagram.length ? datagram : datagram.subarray(0, length);
}

export function isSigned(packet: Buffer, secret: Buffer): boolean {
  if (packet[0] === STATUS_SERVER) return hasMessageAuthenticator(packet, secret);
  scratch.set(packet);
  scratch.fill(0, 4, HEADER_BYTES);
  const expected = digestScratch(packet.length, secret);
  // No early exit, so the time taken says nothing about where a forged signature differs.
  let difference = 0;
  for (let index = 0; index < 16; index++) difference |= expected.charCodeAt(index) ^ packet[4 + index];
  return difference === 0;
}

function digestScratch(length: number, secret: Buffer): string {
  scratch.set(secret, length);
  return hash('md5', scratch.subarray(0, length + secret.length), 'binary');
}

function hasMessageAuthenticator(packet: Buffer, secret: Buffer): boolean {
  for (let at = HEADER_BYTES; at < packet.length; at += packet[at + 1]) {
    if (packet[at] !== MESSAGE_AUTHENTICATOR || packet[at + 1] !== 18) continue;
    const blanked = Buffer.from(packet).fill(0, at + 2, at + 18);
    return timingSafeEqual(createHmac('md5', secret).update(blanked).digest(), packet.subarray(at + 2, at + 18));
  }
  return false;
}

export function buildResponse(request: Buffer, secret: Buffer, accountingOff: boolean = false): Buffer {
  let length = request.copy(scratch, 0, 0, HEADER_BYTES);
  if (accountingOff) length += ACCOUNTING_OFF.copy(scratch, length);
  // A proxy finds its request again by these.
  for (let at = HEADER_BYTES; at < request.length; at += request[at + 1]) {
    if (request[at] === PROXY_STATE) length += request.copy(scratch, length, at, at + request[at + 1]);
  }
  scratch[0] = ACCOUNTING_RESPONSE;
  scratch.writeUInt16BE(length, 2);
  const response = Buffer.allocUnsafe(length);
  scratch.copy(response, 0, 0, length);
  response.write(digestScratch(length, secret), 4, 'latin1');
  return response;
}
