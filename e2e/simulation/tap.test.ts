import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { IS_FINDING } from '@/lib/clearing/files/file-sums';
import { call, tapFile, voice } from '@/lib/clearing/testing/tap-files';
import { gateway, tapScenario } from '@/lib/clearing/testing/tap-scenario';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { multiply, sum } from '@/lib/core/money/decimal';
import { isoTime } from '@/lib/core/time/calendar';
import { createRandom } from '@/lib/demo/random';
import { positions } from '@/lib/settlement/books/positions';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { closeMonth } from '@/lib/workflows/closing/close-month';

// A partner bills by TAP with random faults, while our accounting comes early, late or never. The model counts in
// thousandths, and knows only the rules: what is returned is in dispute until it is corrected, and the rest is owed.

const SEEDS = (process.env.SIMULATION_SEEDS ?? '1').split(',').map(Number);
const FILES = 10;

test.for(SEEDS)('TAP files with seed %i agree with the model, before and after the close', async (seed) => {
  const random = createRandom(seed);
  const s = await tapScenario();
  const model = { owed: 0, disputed: 0, findings: new Set<number>() };
  const [accepted, toCorrect, lateRecords, happened] = [[], [], [], new Set<string>()];
  let chargingId = 0;
  await s.ingest(gateway(chargingId));

  for (let number = 1; number <= FILES; number++) {
    const [events, records] = [[], []];
    const bill = (event, as: 'owed' | 'disputed') => void (events.push(event), (model[as] += event.charge + event.tax));
    for (const { right, wrong } of toCorrect.splice(0, random.between(0, 2))) {
      happened.add(number > FILES / 2 ? 'corrected after the close' : 'corrected');
      model.disputed -= wrong.charge + wrong.tax;
      bill(right, 'owed');
    }
    for (let count = random.between(3, 8); count > 0; count--) {
      const megabytes = random.between(1, 40);
      const usage = { down: megabytes * 1e6, charge: megabytes * 1000, start: isoTime(NOON + ++chargingId - 600) };
      const right = call(chargingId, usage);
      const record = gateway(chargingId, { download: usage.down, time: NOON + chargingId });
      const kind = ['right', 'voice', 'dear', 'taxed', 'twice', 'late', 'unknown', 'inflated'][random.between(0, 7)];
      happened.add(kind);
      if (kind === 'voice') bill(voice(random.between(0, 5000), random.between(0, 99)), 'owed');
      else if (kind === 'twice') accepted.slice(-1).forEach((event) => bill(event, 'disputed'));
      else if (kind === 'dear' || kind === 'taxed') {
        const wrong = call(chargingId, {
          ...usage,
          ...(kind === 'dear' ? { charge: usage.charge + 10 } : { tax: usage.charge }),
        });
        bill(wrong, 'disputed');
        toCorrect.push({ right, wrong });
      } else {
        bill(right, 'owed');
        accepted.push(right);
      }
      if (kind === 'unknown' || kind === 'inflated') model.findings.add(chargingId);
      if (kind !== 'unknown')
        (kind === 'late' ? lateRecords : records).push(kind === 'inflated' ? { ...record, download: 5 } : record);
    }

    await s.ingest(...records);
    if (random.between(0, 3) === 0 && events.length > 0) {
      happened.add('fatal');
      await s.release(await s.take(number, events, { totals: { count: 99 } }));
    }
    await s.release(await s.take(number, events, { rap: '00001', isIndefinite: (tag) => (tag + number) % 3 === 0 }));
    expect((await s.bring(tapFile(number, events, { rap: '00001' }))).status).toBe('repeat');
    if (number === FILES / 2) await closeMonth(s.ctx, { period: '2026-10' });
    await runPendingJobs(s.ctx, s.t.url);

    const sides = await Promise.all(
      ['2026-10', '2026-11'].map(async (period) => (await positions(s.ctx, { period }))[0].outbound),
    );
    const booked = sum(
      sides.flatMap((side) => [
        side.charges,
        side.taxes,
        ...side.adjustments.flatMap(({ charge, tax }) => [charge, tax]),
      ]),
    );
    const [{ disputed }] = await s.t.db.select({ disputed: sql`sum(disputed_amount)` }).from(clearingFiles);
    expect([multiply(booked, '1000'), multiply(disputed, '1000')], `after file ${number}`).toEqual([
      String(model.owed),
      String(model.disputed),
    ]);
  }

  await s.ingest(...lateRecords);
  const findings = await s.t.db.select().from(differences).where(IS_FINDING);
  expect(new Set(findings.map(({ multiSessionId }) => parseInt(multiSessionId)))).toEqual(model.findings);
  expect(await s.problems()).toEqual([]);
  if (seed === 1) expect(happened.size).toBe(11);
});
