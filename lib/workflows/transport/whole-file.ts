import { open } from 'node:fs/promises';
import { recognise } from '@/lib/clearing/formats';
import { readHead, sourceOfPath } from '@/lib/core/io/source';

const EDGE_BYTES = 4096;

/** The names that clients give a file while they write it, and hidden files. */
export function isTemporaryName(name: string): boolean {
  return /^[.~]|^te?mp[._-]|~$|\.(part|partial|filepart|te?mp|crdownload|upload|uploading|writing|lock)$/i.test(name);
}

/**
 * Whether a file is empty, or is XML or BER that stops before its root closes. A sender who writes under the final
 * name and is cut off leaves such a file, and rejecting it would use up its sequence number.
 */
export async function looksCutShort(path: string): Promise<boolean> {
  const source = await sourceOfPath(path, path);
  const known = recognise({ bytes: await readHead(source, EDGE_BYTES) });
  if (known?.format.byCall) return known.format.byCall.isCutShort(source, known.role);

  const file = await open(path);
  try {
    const { size } = await file.stat();
    const textAt = async (position: number): Promise<string> => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(EDGE_BYTES), 0, EDGE_BYTES, position);
      // Without byte order marks and zeros, UTF-16 markup reads as ASCII.
      return buffer.toString('latin1', 0, bytesRead).replace(/[\0\xef\xbb\xbf\xfe\xff]/g, '');
    };
    const head = (await textAt(0)).trimStart();
    if (!head.startsWith('<')) return size === 0;
    const root = /<([A-Za-z_][\w:.-]*)/.exec(head.replace(/<!--.*?-->/gs, ''))?.[1];
    const tail = await textAt(Math.max(0, size - EDGE_BYTES));
    return !root || !tail.replace(/\s/g, '').includes(`</${root}>`);
  } finally {
    await file.close();
  }
}
