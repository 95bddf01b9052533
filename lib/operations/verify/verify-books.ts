import { createHash } from 'node:crypto';
import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { readBlob } from '@/lib/core/io/blobs';
import { isZero, subtract } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { readAccounts } from '@/lib/settlement/ledger/accounts';
import { findDrifts } from '@/lib/settlement/ledger/drifts';
import type { Check } from './check';
import { COMMERCIAL_CHECKS } from './commercial-checks';
import { findUnpostedCorrections } from './correction-check';
import { findDealFaults } from './deal-check';
import { FILE_CHECKS } from './file-checks';
import { MONEY_CHECKS } from './money-checks';
import { SESSION_CHECKS } from './session-checks';

export interface CheckResult {
  title: string;
  /** How many things break the rule. Only the first few are described. */
  count: number;
  problems: string[];
}

export interface Verification {
  ok: boolean;
  checks: CheckResult[];
}

const MOST_DESCRIBED = 20;

async function runCheck(db: Db, { title, query }: Check): Promise<CheckResult> {
  const rows = await db.execute<{ problem: string; count: number }>(
    sql`select problem, count(*) over ()::int as count from (${query}) found order by problem limit ${MOST_DESCRIBED}`,
  );
  return { title, count: rows[0]?.count ?? 0, problems: rows.map(({ problem }) => problem) };
}

async function isIntact(db: Db, blob: { id: number; sha256: string }): Promise<boolean> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of readBlob(db, blob.id)) hash.update(chunk);
  } catch (error) {
    // Only the decompressor's errors carry an errno without a system call.
    if (!(error instanceof Error && 'errno' in error && !('syscall' in error))) throw error;
    return false;
  }
  return hash.digest('hex') === blob.sha256;
}

const resultOf = (title: string, problems: string[]): CheckResult => ({
  title,
  count: problems.length,
  problems: problems.slice(0, MOST_DESCRIBED),
});

async function checkLedger(db: Db): Promise<CheckResult[]> {
  const unequal = (await readAccounts(db)).filter(({ difference }) => !isZero(difference));
  const drifts = (await findDrifts(db)).filter(({ isQuestion }) => !isQuestion);
  return [
    resultOf(
      'What each partner owes is paid, open, carried forward, awaiting a document or otherwise settled',
      unequal.map(
        ({ partner, currency, owed, difference }) =>
          `${partner} owes ${owed} ${currency}, but its documents and payments come to ${subtract(owed, difference)}`,
      ),
    ),
    resultOf(
      'Each amount is documented once',
      drifts.map(
        ({ partner, problem, correction }) =>
          `${partner}: ${problem}. Its statement of account offers the correcting entry: ${correction}.`,
      ),
    ),
  ];
}

async function checkStoredFiles(db: Db, period?: Period): Promise<CheckResult> {
  const blobs = await db.execute<{ id: number; sha256: string; name: string }>(sql`
    select b.id, b.sha256, coalesce(min(f.name), min(i.number), 'Stored file ' || b.id) as name
    from blobs b
    left join clearing_files f on f.blob_id = b.id
    left join (select number, period, unnest(array[pdf_blob_id, xml_blob_id]) as blob_id from invoices) i on i.blob_id = b.id
    where ${period === undefined ? sql`true` : sql`${period} in (f.period, i.period)`}
    group by b.id order by b.id`);
  const problems: string[] = [];
  for (const blob of blobs) if (!(await isIntact(db, blob))) problems.push(`${blob.name} no longer matches its hash`);
  return resultOf(`Each stored file${period ? ` of ${period}` : ''} matches its hash`, problems);
}

/** Checks the books as they stand at one instant. It changes nothing and holds up nobody. */
export async function verifyBooks(ctx: Context): Promise<Verification> {
  requireRole(ctx.actor, ADMINS);
  return checkBooks(ctx.db);
}

/** With a month, only that month's stored files are read. Callers check who is asking. */
export function checkBooks(db: Db, period?: Period): Promise<Verification> {
  return db.transaction(
    async (tx) => {
      const checks: CheckResult[] = [];
      for (const check of [...FILE_CHECKS, ...MONEY_CHECKS, ...SESSION_CHECKS, ...COMMERCIAL_CHECKS])
        checks.push(await runCheck(tx, check));
      checks.push(
        resultOf(
          'Each late change to a closed month is posted, or waits for the next close',
          await findUnpostedCorrections(tx),
        ),
      );
      checks.push(resultOf('Each member of a deal has been billed its share', await findDealFaults(tx)));
      checks.push(...(await checkLedger(tx)), await checkStoredFiles(tx, period));
      return { ok: checks.every(({ count }) => count === 0), checks };
    },
    { isolationLevel: 'repeatable read', accessMode: 'read only' },
  );
}
