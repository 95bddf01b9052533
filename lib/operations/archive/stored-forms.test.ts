import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, inbound, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { archiveMonth } from './archive-month';

// Partners and installs hold these bytes. A session that lacks a field added later must still give just these.

const FULL = { cui: 'é<&>', baseStationId: '00B2020001', ipTechnology: 'PMIP4', gmtOffset: 3600, terminationCause: 4 };
const BARE = { mac: undefined, nasIdentifier: undefined };
const body = (xml) => xml.slice(xml.indexOf('</Header>'));

test('a bill, a reject, a digest and an archive with its packed records keep their bytes', async () => {
  const s = await scenario();
  const folder = await mkdtemp(join(tmpdir(), 'roamledger-archive-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const earlier = inbound('A', { ...FULL, status: 'Interim', time: inbound('A').time - 30, duration: 30 });
  await s.ingest(inbound('A', FULL), earlier, inbound('B', BARE), outbound('C', FULL));
  const [sent] = await s.clear('2026-10-10');
  const received = await s.receive(1, [{ ...billed('C', FULL, '2'), location: 'Zürich' }, billed('D', BARE)]);
  const answer = await releaseAnswer(s.ctx, received.id);
  await closeMonth(s.ctx, { period: '2026-10' });
  await s.resolve(received, 'withdrawn');
  const path = join(folder, 'october.gz');
  await archiveMonth(s.ctx, { period: '2026-10', path });
  const archive = gunzipSync(await readFile(path)).toString();

  expect(received.digest).toMatchInlineSnapshot(`"1b295ef344bf37ac57a923376fdd82b032ad6d3b41957f759db10ec1b7198211"`);
  await expect(body(await s.xml(sent))).toMatchFileSnapshot('testing/bill.txt');
  await expect(body(await s.xml(answer))).toMatchFileSnapshot('testing/reject.txt');
  await expect(archive).toMatchFileSnapshot('testing/archive.txt');
});
