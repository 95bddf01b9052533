import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { asNoRoom } from '@/db/install/no-room';
import { LIMITS } from './limits';
import { limitBytes } from './source';

export interface TemporaryFile {
  path: string;
  remove: () => Promise<void>;
}

/** A file in a private folder, which `fill` writes. If that fails, nothing is left behind. */
export async function fillTemporaryFile(fill: (path: string) => Promise<void>): Promise<TemporaryFile> {
  let folder: string | undefined;
  const remove = async (): Promise<void> => {
    if (folder) await rm(folder, { recursive: true, force: true });
  };
  try {
    folder = await mkdtemp(join(tmpdir(), 'roamledger-'));
    const path = join(folder, 'file');
    await fill(path);
    return { path, remove };
  } catch (error) {
    await remove();
    throw asNoRoom(error);
  }
}

export function copyToTemporaryFile(content: AsyncIterable<Uint8Array>): Promise<TemporaryFile> {
  return fillTemporaryFile((path) => writeFile(path, limitBytes(content, LIMITS.fileBytes)));
}
