import { writeFile } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import type { Db } from '@/db/client';
import { writeStoredFile } from './output';

/** The one in fs/promises writes in small pieces, and each waits for the busy main thread. */
const write = promisify(writeFile);

/** Keeps a hidden draft of each file as it is stored, which spares reading a large one back. */
export class OutFolder {
  /** By blob: whether its draft has every chunk so far. */
  private drafts = new Map<number, boolean>();

  constructor(private readonly folder: string) {}

  /** It never fails, since the stored file is what counts. */
  readonly copyChunk = async (blobId: number, chunk: Buffer): Promise<void> => {
    const whole = this.drafts.get(blobId);
    if (whole === false) return;
    this.drafts.set(blobId, true);
    await write(this.draftOf(blobId), chunk, { flag: whole ? 'a' : 'w' }).catch(() => this.drafts.set(blobId, false));
  };

  /** For a file that is committed. */
  async publish(db: Db, file: { name: string; blobId: number | null }): Promise<void> {
    if (file.blobId !== null && this.drafts.get(file.blobId))
      await rename(this.draftOf(file.blobId), join(this.folder, basename(file.name)));
    else await writeStoredFile(db, this.folder, file);
  }

  async discardDrafts(): Promise<void> {
    for (const blobId of this.drafts.keys()) await rm(this.draftOf(blobId), { force: true });
  }

  private draftOf(blobId: number): string {
    return join(this.folder, `.${blobId}.${process.pid}.part`);
  }
}
