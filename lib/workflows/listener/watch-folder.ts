import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Service } from '@/lib/core/jobs/service';
import { followFile } from './follow-file';
import { loadFolderSettings } from './settings';

/** FreeRADIUS keeps a folder for each client. */
const DEEPEST = 2;
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'it is not a folder',
  EACCES: 'permission denied',
  Z_BUF_ERROR: 'its compressed data stops half way',
  Z_DATA_ERROR: 'its compressed data is damaged',
};

async function listFiles(folder: string, depth: number = 0): Promise<string[]> {
  const paths: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.')) continue;
    if (entry.isFile()) paths.push(path);
    else if (entry.isDirectory() && depth < DEEPEST) paths.push(...(await listFiles(path, depth + 1)));
  }
  return paths.sort();
}

function explain(error: unknown, path: string): string {
  const { code = '', path: culprit = path } = error as NodeJS.ErrnoException;
  const cause = error instanceof Refusal ? error.message : FILE_PROBLEMS[code];
  if (!cause) throw error;
  return `Cannot read ${culprit}: ${cause}`;
}

/** Polls rather than subscribes, which also works on a network share. */
export function createFolderService(ctx: Context): Service {
  let readToEnd = new Set<string>();
  return {
    async step(stopping) {
      const { path: folder, zone } = await loadFolderSettings(ctx.db);
      if (!folder) return undefined;
      const problems: string[] = [];
      const paths = await listFiles(folder).catch((error: unknown) => void problems.push(explain(error, folder)));
      const finished = new Set<string>();
      for (const path of paths ?? []) {
        if (stopping.aborted) break;
        try {
          const { ino, size, mtimeMs } = await stat(path);
          const version = `${path} ${ino} ${size} ${mtimeMs}`;
          if (readToEnd.has(version) || (await followFile(ctx, path, { zone, stopping }))) finished.add(version);
        } catch (error) {
          // A file that has just been rotated away is found under its new name next time.
          if ((error as NodeJS.ErrnoException).code !== 'ENOENT') problems.push(explain(error, path));
        }
      }
      readToEnd = finished;
      return { ok: problems.length === 0, detail: problems[0] ?? `Watching ${folder}.` };
    },
  };
}
