import { expect, onTestFinished, test } from 'vitest';
import { syncCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario, x5 } from '@/lib/clearing/testing/scenario';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { importFile } from '@/lib/workflows/importing/import-file';
import { inspectFile } from '@/lib/workflows/importing/inspect-file';
import { FORMATS } from './index';

const MAGIC = Buffer.from([0, 1, 2, 3]);

/** A binary format that shares no word, name or code with the others: a mark, then a bill's parts as JSON. */
const memo = {
  name: 'memo',
  label: 'Binary memo',
  kinds: { bill: 'Memo', 'bill-reject': 'Return', acknowledgement: 'Thanks' },
  recognise: ({ bytes }) => (bytes.subarray(0, MAGIC.length).equals(MAGIC) ? 'bill' : undefined),
  read(source) {
    async function* parts() {
      const chunks = [];
      for await (const chunk of source.open()) chunks.push(chunk);
      yield* JSON.parse(Buffer.concat(chunks).subarray(MAGIC.length).toString());
    }
    return { parts: parts() };
  },
  lastNumber: 99,
  seriesOf: ({ role }) => memo.kinds[role],
  fileName: (series, sender, _recipient, number) => `${series}-${sender}-${number}`,
  readName: (name) => ({ series: 'Memo', isTest: false, isMonthly: false, number: Number(name.split('-')[2]) }),
  findNameFault: () => undefined,
  fieldNames: { charges: 'sum' },
  async *writeAnswer({ role, header, errors }) {
    yield [role, header.originalFileName, ...errors.map(({ detail }) => detail)].join(' | ');
  },
};

async function withMemos() {
  FORMATS.push(memo);
  onTestFinished(() => void FORMATS.pop());
  const s = await scenario();
  await s.ingest(outbound('A'), outbound('B'));
  async function write(number, sessions, changes = {}) {
    const name = `Memo-THEMOP-${number}`;
    const parts = [];
    for await (const part of x5(number, sessions, { ...changes, header: { fileName: name } }).parts) parts.push(part);
    return { name, bytes: Buffer.concat([MAGIC, Buffer.from(JSON.stringify(parts))]) };
  }
  const take = async (...args) => s.reload({ id: (await importFile(s.ctx, await write(...args))).fileId });
  return { ...s, write, take };
}

test('a bill in a new format is inspected, judged, answered in that format, disputed and revised', async () => {
  const s = await withMemos();
  const sessions = [billed('A'), billed('B', {}, '2')];
  expect(await inspectFile(await s.write(1, sessions))).toMatchObject({ kind: 'Memo', sessionsInFile: 2 });

  const bill = await s.take(1, sessions);
  expect(bill).toMatchObject({ role: 'bill', format: 'memo', kind: 'Memo', status: 'taken' });
  expect(await s.verdicts(bill)).toEqual(['B WRONG_RATE open']);

  const reject = await releaseAnswer(s.ctx, bill.id);
  expect(reject).toMatchObject({ role: 'bill-reject', kind: 'Return', name: 'Return-USUSUS-1' });
  expect(await s.xml(reject)).toBe('bill-reject | Memo-THEMOP-1');
  expect(await syncCases(s.ctx, bill.id)).toMatchObject([{ sessions: 1 }]);

  const revision = await s.take(1, [billed('A'), billed('B')], { revision: 2 });
  expect(await releaseAnswer(s.ctx, revision.id)).toMatchObject({ name: 'Thanks-USUSUS-1' });
  expect(await s.position('outbound')).toMatchObject({ disputed: '0.00' });
  await syncCases(s.ctx, bill.id);
  expect((await verifyBooks(s.ctx)).checks.flatMap(({ problems }) => problems)).toEqual([]);
});

test('whole-file faults and skipped numbers are told in the words of the format', async () => {
  const s = await withMemos();
  await s.take(1, [billed('A')]);
  const taken = await importFile(s.ctx, await s.write(3, [billed('B')], { trailer: { charges: '77' } }));
  expect(taken).toMatchObject({ kind: 'Memo', format: 'Binary memo', status: 'rejected' });
  expect(taken.message).toMatch(/^Rejected whole\. sum is 77, .* Still missing before it: Memo-THEMOP-2\.$/);
});
