import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { asNoRoom } from '@/db/install/no-room';
import { CopyRows } from './copy-rows';

/** Rows that wait for a connection that is still reading. What outgrows one batch waits in a temporary file. */
export class SpooledRows extends CopyRows {
  private file: number | undefined;
  private readonly batchSizes: number[] = [];

  override row(columns: number): void {
    if (this.isFull) this.spill();
    super.row(columns);
  }

  private spill(): void {
    try {
      this.file ??= openNameless();
      this.batchSizes.push(this.length);
      writeFileSync(this.file, this.lend());
    } catch (error) {
      throw asNoRoom(error);
    }
  }

  /** Each holds only until the next is asked for. */
  *batches(): Generator<Buffer> {
    if (this.file !== undefined) {
      const batch = Buffer.allocUnsafe(Math.max(...this.batchSizes));
      let position = 0;
      for (const size of this.batchSizes) {
        if (readSync(this.file, batch, 0, size, position) !== size) throw new Error('A temporary file was cut short');
        position += size;
        yield batch.subarray(0, size);
      }
    }
    yield this.lend();
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}

/** Without a name, it is gone even if the process is killed. */
function openNameless(): number {
  const path = join(tmpdir(), `roamledger-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}
