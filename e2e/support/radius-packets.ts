import { createHash } from 'node:crypto';

/** A number is four bytes, a string is UTF-8, and a buffer goes as it is. */
type Value = number | string | Buffer;

function bytesOf(value: Value): Buffer {
  if (typeof value !== 'number') return Buffer.from(value);
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value >>> 0);
  return bytes;
}

export function attribute(type: number, value: Value): Buffer {
  const bytes = bytesOf(value);
  return Buffer.concat([Buffer.from([type, bytes.length + 2]), bytes]);
}

export function wimax(type: number, value: Value, moreFollows: boolean = false): Buffer {
  const bytes = bytesOf(value);
  return attribute(
    26,
    Buffer.concat([bytesOf(24_757), Buffer.from([type, bytes.length + 3, moreFollows ? 0x80 : 0]), bytes]),
  );
}

export function accountingRequest(id: number, attributes: Buffer[], secret: string): Buffer {
  const packet = Buffer.concat([Buffer.from([4, id, 0, 0]), Buffer.alloc(16), ...attributes]);
  packet.writeUInt16BE(packet.length, 2);
  createHash('md5').update(packet).update(secret).digest().copy(packet, 4);
  return packet;
}
