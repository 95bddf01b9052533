import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { rawSql } from '@/db/client';
import { connectionsOf } from '@/lib/usage/accounting/connections';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { runCli } from '../support/cli';
import { withInstall } from './install';
import { expectEqual, percentile, report, seconds } from './measure';

const SIZES = [5000, 50_000];
const ROUNDS = 21;
const START = 1_780_000_000;

/** Half way through, the clock of the NAS slips by four seconds. */
function interims(count: number): AccountingRecord[] {
  return Array.from({ length: count }, (_, n) => ({
    status: 'Interim',
    sessionId: `long-${count}`,
    nasIdentifier: 'nas',
    time: START + 60 * (n + 1) + (n >= count / 2 ? 4 : 0),
    duration: 60 * (n + 1),
    upload: 1000 * (n + 1),
  }));
}

function detailOf({ sessionId, time, duration, upload }: AccountingRecord): string {
  const attributes = {
    'Acct-Status-Type': 'Interim-Update',
    'Acct-Session-Id': `"${sessionId}"`,
    'User-Name': '"someone@op1.example"',
    'NAS-Identifier': '"nas"',
    'Acct-Session-Time': duration,
    'Acct-Input-Octets': upload,
    Timestamp: time,
  };
  const lines = Object.entries(attributes).map(([name, value]) => `\t${name} = ${value}\n`);
  return `Thu May 28 20:26:40 2026\n${lines.join('')}\n`;
}

/** A small session is repeated, so that every sample has as many records. */
function processorSeconds(records: AccountingRecord[]): number {
  const repeats = Math.max(...SIZES) / records.length;
  const before = process.cpuUsage();
  for (let n = 0; n < repeats; n++) expectEqual('connections', connectionsOf(records).length, 1);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6 / repeats;
}

function reportGrowth(what: string, [small, large]: number[]): void {
  const times = `${(small * 1000).toFixed(1)} ms and ${(large * 1000).toFixed(1)} ms`;
  report(what, times, `${(large / small).toFixed(1)} x, target 10 x`);
}

export async function benchLongSession(): Promise<void> {
  console.log('\nOne session of 5,000 and of 50,000 interims, whose clock slips');
  await withInstall(async ({ ctx, env, folder }) => {
    const times = [];
    for (const count of SIZES) {
      const path = join(folder, `detail-${count}`);
      await writeFile(path, interims(count).map(detailOf).join(''));
      times.push(await seconds(() => runCli(['import', path], env)));
    }
    const found = await rawSql(ctx.db)`select duration from sessions order by 1`;
    expectEqual(
      'durations',
      found.map(({ duration }) => duration / 60),
      SIZES,
    );
    reportGrowth('the import command', times);
  });

  const samples = SIZES.map((count) => ({ records: interims(count), times: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { records, times } of samples) times.push(processorSeconds(records));
  }
  reportGrowth(
    'connectionsOf alone, processor time',
    samples.map(({ times }) => percentile(times, 0.5)),
  );
}
