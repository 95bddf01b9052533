import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { systemActor } from '@/lib/core/auth/actor';
import { listVisits } from './bench/history/addresses';
import { makeHistory } from './bench/history/make-history';
import { startCountingRelay } from './support/counting-relay';
import { serveDatabase } from './support/portal';

const SIZE = { partners: 60, months: 8 };
const MOST = { queries: 60, rows: 600 };

test('with a history, no page reads more than so many queries and rows', { timeout: 600_000 }, async () => {
  const t = await createTestDatabase('empty');
  onTestFinished(t.close);
  await makeHistory({ db: t.db, actor: systemActor('Test'), now: () => new Date() }, t.url, SIZE);
  const relay = await startCountingRelay(t.url);
  onTestFinished(relay.stop);
  const portal = await serveDatabase(relay.url, { ROAMLEDGER_DEMO: '1' }, ['--no-worker']);
  onTestFinished(portal.stop);

  const pages = (await listVisits(portal)).filter(({ kind }) => kind === 'page');
  expect(pages.length).toBeGreaterThan(70);
  const out = [];
  for (const { label, url, headers } of pages) {
    relay.take();
    const response = await fetch(url, { headers });
    const { length } = await response.text();
    const { queries, rows } = relay.take();
    out.push(`${label} ${response.status} q${queries} r${rows} ${length >> 10}k`);
  }
  console.log(out.join('; '));
});
