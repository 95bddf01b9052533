import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { differences } from '@/db/schema/clearing';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { billed, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { nextInOrder } from './difference-orders';
import { differenceList } from './list-differences';
import { analyseFile } from './read-diff';
import { getFile } from '@/lib/clearing/visibility/visible-files';

test('stored orders and blocks give the pages that sorting gives, and are not used once the differences change', async () => {
  const s = await scenario();
  // Few amounts, so that equal ones span several runs.
  const sessions = Array.from({ length: 5200 }, (_, n) => billed(`M${n}`, { download: ((n * 7) % 5) * 1e6 + 1e6 }));
  for (const n of [0, 2600, 5199]) Object.assign(sessions[n], { subscriber: 'a-Rare-one', nas: 'far.example' });
  sessions[3000] = billed('M3000', { download: 9e9 });
  await s.ingest(...Array.from({ length: 600 }, (_, n) => outbound(`M${n}`, { download: 1000 })));
  const { id } = await s.receive(1, sessions);
  await overrideVerdicts(s.ctx, {
    fileId: id,
    verdict: 'accept',
    where: eq(differences.recordNumber, 4000),
    reason: 'Known to us',
  });
  const dearest = (await (await differenceList(s.ctx, id)).page({ sort: '-billed' })).rows[0].billed;
  const cheapest = (await (await differenceList(s.ctx, id)).page({ sort: 'billed' })).rows[0].billed;
  const filters = [
    { sort: 'billed' },
    { sort: '-difference' },
    { sort: 'expected', code: 'UNKNOWN_SESSION' },
    { sort: '-record', code: 'USAGE_MISMATCH' },
    { code: 'UNKNOWN_SESSION' },
    { sort: '-billed', q: 'M51' },
    { sort: 'billed', q: 'm519' },
    { q: '9 m' },
    { sort: '-record', subscriber: 'RARE', nas: 'Far' },
    { outcome: 'accepted' },
    { min: dearest, sort: 'billed' },
    { max: cheapest, sort: '-difference', code: 'UNKNOWN_SESSION' },
    { min: dearest, max: dearest, sort: '-record' },
  ];
  const read = () =>
    Promise.all(
      filters.map(async (filter) => {
        const records = [];
        const list = await differenceList(s.ctx, id);
        for (let cursor: string | null | undefined; cursor !== null;) {
          const page = await list.page({ ...filter, cursor }, 333);
          records.push(...page.rows.map((row) => row.recordNumber));
          cursor = page.nextCursor;
        }
        return records;
      }),
    );
  const next = async () =>
    nextInOrder(s.ctx.db, await getFile(s.ctx, id), { sort: 'billed', descending: false }, { limit: 50 });
  const sorted = await read();
  expect(sorted.map((records) => records.length)).toEqual([5200, 5200, 4600, 600, 4600, 111, 11, 0, 3, 1, 1, 919, 1]);
  expect(await next()).toBeUndefined();

  await analyseFile(s.ctx.db, await getFile(s.ctx, id));
  expect(await next()).toEqual({ records: sorted[0].slice(0, 2000), toTheEnd: false });
  expect(await read()).toEqual(sorted);

  await overrideVerdicts(s.ctx, {
    fileId: id,
    verdict: 'accept',
    where: eq(differences.recordNumber, 1),
    reason: 'Known to us',
  });
  expect(await next()).toBeUndefined();
});
