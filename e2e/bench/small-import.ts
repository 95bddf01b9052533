import { join } from 'node:path';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { importFile } from '@/lib/workflows/importing/import-file';
import { addDays } from '@/lib/core/time/calendar';
import { withInstall, type Install } from './install';
import { expectEqual, percentile, report, seconds } from './measure';
import { PARTNERS } from './pages';
import { FAULTY_EVERY } from './throughput';
import { setupJson, writeDetail, writeX5, x5Name, type Traffic } from './traffic';

const ROUNDS = 15;
const PARTNER = 2;

/** Seconds for a detail file and an X5 of 1,000 sessions. */
async function timeImport({ ctx, folder, days }: Install, number: number): Promise<number> {
  const [detail, x5] = [join(folder, 'small-detail'), join(folder, 'small-x5')];
  const day = addDays(days[0], number - ROUNDS);
  const traffic: Traffic = { partner: PARTNER, direction: 'outbound', day, sessions: 1000 };
  await writeDetail(detail, traffic);
  await writeX5(x5, traffic, number, FAULTY_EVERY);
  return seconds(async () => {
    expectEqual('small detail', (await importFile(ctx, { name: 'detail', path: detail })).status, 'taken');
    expectEqual('small X5', (await importFile(ctx, { name: x5Name(PARTNER, number), path: x5 })).status, 'taken');
  });
}

/** Beside an install with the same partners and no sessions. They take turns, since the machine's speed drifts. */
export function benchSmallImport(full: Install): Promise<void> {
  return withInstall(async (empty) => {
    const sides = [full, empty].map((install) => ({ install, times: [] as number[] }));
    for (const { install } of sides) {
      await importSetup(install.ctx, setupJson(PARTNERS));
      await refreshBooks(install.ctx);
    }
    for (let number = 1; number <= ROUNDS; number++) {
      for (const { install, times } of number % 2 ? sides : sides.toReversed())
        times.push(await timeImport(install, number));
    }
    const [inFull, inEmpty] = sides.map(({ times }) => {
      const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => (percentile(times, share) * 1000).toFixed(0));
      return `${middle} ms (middle half ${low} to ${high})`;
    });
    report('a small import', inFull, `in an empty database ${inEmpty}`);
  });
}
