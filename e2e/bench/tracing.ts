import { join } from 'node:path';
import { rawSql } from '@/db/client';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { startReading } from '@/lib/core/io/reading';
import { sourceOfPath } from '@/lib/core/io/source';
import { readDetail } from '@/lib/usage/accounting/read/read-detail';
import { importFile } from '@/lib/workflows/importing/import-file';
import { withInstall, type Install } from './install';
import { expectEqual, percentile, report, seconds, timeCli } from './measure';
import { writeDetail } from './traffic';

const ROUNDS = 3;

interface Cost {
  seconds: number;
  /** For each session. */
  bytes: number;
}

async function detailFile({ folder, days }: Install, sessions: number): Promise<string> {
  const path = join(folder, 'detail');
  await writeDetail(path, { partner: 1, direction: 'inbound', day: days[0], sessions });
  return path;
}

/** Untraced is how live accounting is stored, here without the index that finds an import's sessions. */
function timeImport(sessions: number, isTraced: boolean): Promise<Cost> {
  return withInstall(async (install) => {
    const { ctx } = install;
    const sql = rawSql(ctx.db);
    const path = await detailFile(install, sessions);
    if (!isTraced) await sql`drop index sessions_by_trace`;
    const took = await seconds(async () =>
      isTraced
        ? importFile(ctx, { name: 'detail', path })
        : ingestAccounting(ctx, readDetail(await sourceOfPath('detail', path), startReading()), 'detail'),
    );
    const [stored] =
      await sql`select count(*), count(first_trace) as traced, pg_total_relation_size('sessions') as bytes from sessions`;
    expectEqual('sessions, and those traced', [stored.count, stored.traced], [sessions, isTraced ? sessions : 0]);
    return { seconds: took, bytes: Number(stored.bytes) / sessions };
  });
}

export async function benchTracing(sessions: number): Promise<void> {
  const rounds: Cost[][] = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await timeImport(sessions, true), await timeImport(sessions, false)]);
  for (const figure of ['seconds', 'bytes'] as const) {
    const [traced, untraced] = [0, 1].map((side) =>
      percentile(
        rounds.map((round) => round[side][figure]),
        0.5,
      ),
    );
    report(
      `tracing an import: ${figure}`,
      traced.toFixed(1),
      `untraced ${untraced.toFixed(1)}`,
      `${(traced / untraced).toFixed(3)} x, target 1.1 x`,
    );
  }
  for (const size of [sessions / 10, sessions]) {
    await withInstall(async (install) => {
      const sql = rawSql(install.ctx.db);
      await timeCli(install.env, ['import', await detailFile(install, size)]);
      const [{ id }] = await sql`select max(id) as id from imports`;
      const run = await timeCli(install.env, ['withdraw', String(id), '--reason', 'The benchmark.']);
      expectEqual('sessions left', (await sql`select count(*) from sessions`)[0].count, 0);
      report(
        `withdrawing ${size.toLocaleString('en')} sessions`,
        `${run.seconds.toFixed(1)} s`,
        `${run.megabytes.toFixed(0)} MB`,
      );
    });
  }
}
