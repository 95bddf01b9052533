import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sessions } from '@/db/schema/sessions';
import { disturbedTraffic, NOON } from '@/lib/usage/accounting/testing/records';
import { inbound, scenario } from '@/lib/clearing/testing/scenario';
import { SessionWriter } from './session-writer';

/** What an empty database holds after one import of these batches. */
async function stored({ t }, batches) {
  await t.db.execute(sql`delete from sessions`);
  await t.db.execute(sql`delete from nas_restarts`);
  await t.db.transaction(async (tx) => {
    const writer = await SessionWriter.open(tx, new Date());
    await writer.write(batches, 1);
  });
  return t.db.select().from(sessions).orderBy(sessions.multiSessionId, sessions.direction);
}

test('the batches of one import may be cut anywhere', async () => {
  const s = await scenario();
  await fc.assert(
    fc.asyncProperty(disturbedTraffic, async ({ records, files }) => {
      expect(await stored(s, files)).toEqual(await stored(s, [records]));
    }),
    { seed: 20261224, numRuns: 40 },
  );
});

test('a record with no Acct-Multi-Session-Id finds its session in the batch before, in either order', async () => {
  const s = await scenario();
  const pair = [
    [inbound('A', { status: 'Interim', time: NOON - 300, duration: 300 })],
    [inbound('A', { multiSessionId: undefined })],
  ];
  for (const batches of [pair, pair.toReversed()])
    expect(await stored(s, batches)).toMatchObject([{ multiSessionId: 'A', state: 'closed' }]);
});
