import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { systemActor } from '@/lib/core/auth/actor';
import { listVisits } from './bench/history/addresses';
import { makeHistory } from './bench/history/make-history';
import { startCountingRelay } from './support/counting-relay';
import { serveDatabase } from './support/portal';

// Some 30,000 files and as many audit rows, and about a thousand each of disputes, invoices and payments.
const SIZE = { partners: 60, months: 8 };
const MOST = { queries: 80, rows: 800, kilobytes: 500 };
/** These show a row for each partner and day, or for each partner and month. */
const WIDER = { '/calendar': { rows: 1600 }, '/reports': { queries: 160, rows: 2000 } };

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

  for (const { label, url, headers } of pages) {
    relay.take();
    const response = await fetch(url, { headers });
    const kilobytes = (await response.arrayBuffer()).byteLength / 1000;
    const measured = { ...relay.take(), kilobytes };
    expect([response.status, measured.queries > 0], label).toEqual([200, true]);
    for (const [name, most] of Object.entries({ ...MOST, ...WIDER[label.split('?')[0]] }))
      expect.soft(measured[name], `${name} of ${label}`).toBeLessThanOrEqual(most);
  }
});
