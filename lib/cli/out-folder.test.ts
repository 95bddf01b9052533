import { randomBytes } from 'node:crypto';
import { mkdir, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { writeBlob } from '@/lib/core/io/blobs';
import { OutFolder } from './out-folder';

test('a file appears whole, from its draft or else from the database, and no draft stays', async () => {
  const { db, close } = await createTestDatabase();
  onTestFinished(close);
  const path = join(await scratchFolder(), 'out');
  const folder = new OutFolder(path);
  const content = randomBytes(9 << 20);
  const store = async () => (await writeBlob(db, [content], folder.copyChunk)).id;

  const withoutDraft = await store();
  await mkdir(path);
  const withDraft = await store();
  await store();
  await folder.publish(db, { name: 'read-back', blobId: withoutDraft });
  await db.execute('delete from blob_chunks');
  await folder.publish(db, { name: 'drafted', blobId: withDraft });
  await folder.discardDrafts();

  expect((await readdir(path)).sort()).toEqual(['drafted', 'read-back']);
  for (const name of ['drafted', 'read-back']) expect((await readFile(join(path, name))).equals(content)).toBe(true);
});
