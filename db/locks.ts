import { sql } from 'drizzle-orm';
import type { Db, Tx } from './client';
import { eachOf } from './sql-lists';

/** Every lock that lasts as long as a transaction, with its key, in the only order in which they may be taken. */
const LOCKS = {
  request: 902,
  accounts: 32,
  directory: 30,
  bank: 12,
  sessions: 1,
  partner: 2,
  rates: 31,
  analysis: 11,
} as const;
type Lock = keyof typeof LOCKS;
const ORDER = Object.keys(LOCKS) as Lock[];

/** Exclusive to write; shared to rely on things standing still. */
type Mode = 'write' | 'read';

/** Two transactions that kept no order could wait for each other. Postgres is asked, since a savepoint frees locks too. */
async function requireInOrder(tx: Tx, lock: Lock, mode: Mode): Promise<void> {
  const held = await tx.execute<{ key: number; exclusive: boolean }>(sql`
    select distinct classid::int8::float8 as key, mode = 'ExclusiveLock' as exclusive
    from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()`);
  if (held.some(({ key, exclusive }) => key === LOCKS[lock] && (exclusive || mode === 'read'))) return;
  const notEarlier = ORDER.slice(ORDER.indexOf(lock)).find((other) => held.some(({ key }) => key === LOCKS[other]));
  if (notEarlier) throw new Error(`The ${lock} lock cannot be taken to ${mode} while the ${notEarlier} lock is held`);
}

async function take(tx: Tx, lock: Lock, mode: Mode = 'write', id: number = 0): Promise<void> {
  await requireInOrder(tx, lock, mode);
  const acquire = mode === 'write' ? sql`pg_advisory_xact_lock` : sql`pg_advisory_xact_lock_shared`;
  await tx.execute(sql`select ${acquire}(${LOCKS[lock]}::int, ${id}::int)`);
}

/** Held by whoever works on a request, until its outcome is written. */
export const lockRequest = (tx: Tx, id: number): Promise<void> => take(tx, 'request', 'write', id);

/** It never waits, so it keeps no order. */
export async function tryLockRequest(tx: Tx, id: number): Promise<boolean> {
  const [{ free }] = await tx.execute<{ free: boolean }>(
    sql`select pg_try_advisory_xact_lock(${LOCKS.request}::int, ${id}::int) as free`,
  );
  return free;
}

/** Held while accounts are added or their rights change, so that an administrator always remains. */
export const lockAccounts = (tx: Tx): Promise<void> => take(tx, 'accounts');

/** Held by whatever changes operators or agreements. */
export const lockDirectory = (tx: Tx): Promise<void> => take(tx, 'directory');

/** Held by whatever adds bank entries or changes what they pay. */
export const lockBank = (tx: Tx): Promise<void> => take(tx, 'bank');

/** Of our own sessions. */
export const lockSessions = (tx: Tx, mode: Mode): Promise<void> => take(tx, 'sessions', mode);

/** Held by whatever changes a partner's files, verdicts, disputes or money. The first call names all, and sorts them. */
export async function lockPartners(tx: Tx, partners: Iterable<string>): Promise<void> {
  const codes = [...new Set(partners)].sort();
  if (codes.length === 0) return;
  await requireInOrder(tx, 'partner', 'write');
  const each = sql`${eachOf(codes)} code`;
  const [added] = await tx.execute<{ code: string }>(sql`
    with held as (
      select objid from pg_locks
      where locktype = 'advisory' and pid = pg_backend_pid() and classid = ${LOCKS.partner}::int::oid)
    select code from ${each} where exists (select from held) and hashtext(code)::oid not in (select objid from held)`);
  if (added) throw new Error(`${added.code} cannot be locked while other partners are`);
  await tx.execute(sql`select pg_advisory_xact_lock(${LOCKS.partner}::int, hashtext(code)) from ${each}`);
}

export const lockRates = (tx: Tx, mode: Mode): Promise<void> => take(tx, 'rates', mode);

/** Held while something is worked out about a bill and stored. */
export const lockAnalysis = (tx: Tx, fileId: number): Promise<void> => take(tx, 'analysis', 'write', fileId);

const IMPORT_MARK = 903;

/** Shows every other process that this transaction imports accounting. Nobody waits for the mark, so it keeps no order. */
export async function markAccountingImport(tx: Tx): Promise<void> {
  await tx.execute(sql`select pg_advisory_xact_lock_shared(${IMPORT_MARK}::int, 0)`);
}

/** The accounting import that is running: for how long, and whether it keeps another transaction waiting. */
export async function findAccountingImport(db: Db): Promise<{ seconds: number; isBlocking: boolean } | undefined> {
  const [found] = await db.execute<{ seconds: number; isBlocking: boolean }>(sql`
    select extract(epoch from now() - xact_start)::int as seconds,
      exists (select from pg_locks other where not other.granted and mark.pid = any (pg_blocking_pids(other.pid))) as "isBlocking"
    from pg_locks mark join pg_stat_activity using (pid)
    where locktype = 'advisory' and classid = ${IMPORT_MARK}::int::oid and datname = current_database()`);
  return found;
}
