import { z } from 'zod';
import { Refusal } from '@/lib/core/errors/refusal';

// A backup is one gzip stream of frames, each a 32-bit length and that many bytes. The first frame is the manifest.
// Then comes each table in the text form of COPY, ended by an empty frame. Gzip's checksum covers all of it.

export const MAGIC = Buffer.from('roamledger-backup/1\n');
export const END_OF_TABLE = Buffer.alloc(4);

export const manifestSchema = z.object({
  createdAt: z.string(),
  migrations: z.array(z.object({ name: z.string(), sha256: z.string() })),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  /** Constraints that older rows break, and that hold only for new ones. */
  unproven: z.array(z.string()).default([]),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
  jobs: z.array(
    z.object({
      task: z.string(),
      payload: z.string(),
      queue: z.string().nullable(),
      key: z.string().nullable(),
      runAt: z.string(),
      maxAttempts: z.number(),
    }),
  ),
});
export type Manifest = z.infer<typeof manifestSchema>;

export function frame(parts: Buffer[]): Buffer {
  const bytes = Buffer.concat([END_OF_TABLE, ...parts]);
  bytes.writeUInt32BE(bytes.length - 4);
  return bytes;
}

export async function* readFrames(content: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let length = 0;
  let expecting: 'magic' | 'length' | 'frame' = 'magic';
  let needed = MAGIC.length;
  try {
    for await (const chunk of content) {
      parts.push(chunk);
      length += chunk.length;
      while (length >= needed) {
        const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts, length);
        const piece = bytes.subarray(0, needed);
        parts = [bytes.subarray(needed)];
        length -= needed;
        if (expecting === 'magic' && !piece.equals(MAGIC)) throw new Refusal(`${name} is not a Roamledger backup.`);
        if (expecting === 'frame') yield piece;
        needed = expecting === 'length' ? piece.readUInt32BE() : 4;
        expecting = expecting === 'length' ? 'frame' : 'length';
      }
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    if (expecting !== 'magic') throw damaged(name);
  }
  if (expecting === 'magic') throw new Refusal(`${name} is not a Roamledger backup.`);
  if (expecting !== 'length' || length > 0) throw damaged(name);
}

export function damaged(name: string): Refusal {
  return new Refusal(`${name} is damaged or cut short. Nothing was restored.`);
}
