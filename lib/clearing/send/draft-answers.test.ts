import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { billedSessions, clearingFiles } from '@/db/schema/clearing';
import { receiveSummary } from '@/lib/settlement/summaries/receive-summary';
import { doWork } from '@/lib/clearing/review/file-work';
import { confirmDrafts, draftFingerprint, previewDrafts } from '@/lib/clearing/judge/draft-answers';
import { judgeDrafts } from '@/lib/clearing/judge/judge-drafts';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { releaseAllAnswers, releaseAnswer } from './release-answer';
import { billed, outbound, scenario, x5 } from '@/lib/clearing/testing/scenario';
import { wri } from '@/lib/clearing/formats/wri';

const CHANGED = 'changed while you were looking';
const sent = (s) => s.t.db.$count(clearingFiles, eq(clearingFiles.flow, 'sent'));
const judge = (s, file, record, verdict) =>
  overrideVerdicts(s.ctx, {
    fileId: file.id,
    where: eq(billedSessions.recordNumber, record),
    verdict,
    code: 'WRONG_RATE',
    reason: 'Too dear',
  });

test('an answer that changed after it was shown is not released, even where its sums are the same', async () => {
  const s = await scenario();
  await s.ingest(outbound('A'), outbound('B'));
  const file = await s.receive(1, [billed('A'), billed('B')]);
  await judge(s, file, 1, 'reject');
  const shown = await s.reload(file);
  await judge(s, file, 1, 'accept');
  await judge(s, file, 2, 'reject');
  const now = await s.reload(file);
  expect(now).toMatchObject({ rejectedSessions: 1, rejectedAmount: shown.rejectedAmount });
  await expect(releaseAnswer(s.ctx, file.id, draftFingerprint(shown))).rejects.toThrow(CHANGED);
  expect(await sent(s)).toBe(0);
  expect(await releaseAnswer(s.ctx, file.id, draftFingerprint(now))).toMatchObject({ kind: 'X5R' });
});

test('late accounting changes a draft, and judging it again to the same verdicts does not', async () => {
  const s = await scenario();
  const file = await s.receive(1, [billed('A'), billed('B')]);
  await s.ingest(outbound('A'));
  await expect(releaseAnswer(s.ctx, file.id, draftFingerprint(file))).rejects.toThrow(CHANGED);
  const seen = draftFingerprint(await s.reload(file));
  await s.t.db.transaction((tx) => judgeDrafts(tx, 'THEMOP'));
  expect(await releaseAnswer(s.ctx, file.id, seen)).toMatchObject({ rejectedSessions: 1 });
});

test('"release all" sends only the drafts that were shown, as they were shown', async () => {
  const s = await scenario();
  await s.ingest(outbound('A'));
  await s.receive(1, [billed('A')]);
  const early = await previewDrafts(s.ctx);
  const second = await s.receive(2, [billed('B')]);
  await expect(confirmDrafts(s.ctx, early.fingerprint)).rejects.toThrow(CHANGED);

  const preview = await previewDrafts(s.ctx);
  expect(preview).toMatchObject({ acknowledgements: 1, rejects: 1, rejectedSessions: 1, waiting: 0 });
  const confirmed = await confirmDrafts(s.ctx, preview.fingerprint);
  // Before the job runs.
  await judge(s, second, 1, 'accept');
  await s.receive(3, []);
  expect(await releaseAllAnswers(s.ctx, confirmed)).toMatchObject({
    files: [{ kind: 'Ack' }],
    waiting: [{ reason: expect.stringContaining(`${second.name} ${CHANGED}`) }],
  });
  expect(await sent(s)).toBe(1);
});

test('"accept all that match" is refused once other sessions match, and a ticked session is not', async () => {
  const s = await scenario();
  await s.ingest(outbound('A'));
  const file = await s.receive(1, [billed('A'), billed('B')]);
  await judge(s, file, 1, 'reject');
  const work = { type: 'verdict', fileId: file.id, verdict: 'accept', reason: 'Fine', seen: draftFingerprint(file) };
  await expect(doWork(s.ctx, { ...work, choice: { differences: {} } })).rejects.toThrow(CHANGED);
  expect(await doWork(s.ctx, { ...work, choice: { records: [2] } })).toBe('Accepted 1 session by hand.');
});

test('the answer to an X4 that a daily file has since changed is refused once, and then shows as it is', async () => {
  const s = await scenario();
  const { value: first } = await x5(1, []).parts.next();
  const name = 'MCC_THEMOPUSUSUS_000001';
  async function* parts() {
    yield { ...first, header: { ...first.header, fileName: name } };
    yield { type: 'trailer', trailer: { records: 0, charges: '0', taxes: '0' } };
  }
  const { fileId } = await receiveSummary(s.ctx, { name, format: wri, role: 'summary', blobId: null, parts: parts() });
  const shown = await s.reload({ id: fileId });
  expect(shown).toMatchObject({ status: 'taken', fileErrors: [] });
  await s.ingest(outbound('A'));
  await s.receive(1, [billed('A')]);
  await expect(releaseAnswer(s.ctx, fileId, draftFingerprint(shown))).rejects.toThrow(CHANGED);
  expect(await releaseAnswer(s.ctx, fileId, draftFingerprint(await s.reload(shown)))).toMatchObject({ kind: 'X4R' });
});
