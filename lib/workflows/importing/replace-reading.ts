import type { Db } from '@/db/client';
import { STAFF } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Act } from '@/lib/workflows/taking-back/take-back';
import { lockAsking } from './answer-question';
import { finishUpload } from './process-uploads';
import { runImport } from './run-import';
import { sourceOfUpload } from './stored-upload';

/** Takes an upload that waits for this answer, in place of the same file's earlier reading. */
export function replaceReading(pool: Db, id: number): Act {
  return {
    roles: STAFF,
    async run(tx, reason) {
      const row = await lockAsking(tx, id);
      const results = await runImport(tx, await sourceOfUpload(pool, row), {
        options: { ...row.options, replace: reason },
        blobId: row.uploadId!,
        importId: async () => id,
      });
      const refused = results.find(({ status }) => status === 'refused');
      if (refused) throw new Refusal(refused.message);
      await finishUpload(tx, row, results);
      return {
        action: 'import.replace',
        summary: `Took ${row.name} in its new reading, as import ${id}.`,
        subject: `import:${id}`,
        notes: results.flatMap(({ message, notes }) => [message, ...notes]),
      };
    },
  };
}
