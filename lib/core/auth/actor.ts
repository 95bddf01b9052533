import { eq, type Column, type SQL } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { ROLES, type Role } from '@/db/schema/words';
import { Forbidden } from '@/lib/core/errors/refusal';

export { ROLES, type Role };

export interface Actor {
  /** Null for the command line and the schedule. */
  userId: number | null;
  name: string;
  role: Role;
  /** The WRI code of a partner's user, else null. */
  partner: string | null;
}

/** What every command and query takes first. */
export interface Context {
  db: Db;
  actor: Actor;
  now: () => Date;
  /** Sees the bytes of each clearing file that is written, in order, before they are committed. */
  onSentChunk?: (blobId: number, chunk: Buffer) => Promise<void>;
}

export interface TxContext extends Context {
  db: Tx;
}

export const ADMINS: readonly Role[] = ['admin'];
export const MANAGERS: readonly Role[] = ['admin', 'manager'];
export const FINANCE: readonly Role[] = ['admin', 'finance'];
export const STAFF: readonly Role[] = ['admin', 'manager', 'finance'];

export function systemActor(name: string): Actor {
  return { userId: null, name, role: 'admin', partner: null };
}

export function requireRole(actor: Actor, roles: readonly Role[]): void {
  if (!roles.includes(actor.role)) throw new Forbidden('Your role does not allow this.');
}

/** Narrows a query to the rows that the actor may see: all of them for staff, its own for a partner. */
export function ownRows(actor: Actor, partnerColumn: Column): SQL | undefined {
  return actor.role === 'partner' ? eq(partnerColumn, actor.partner ?? '') : undefined;
}

export function maySee(actor: Actor, partner: string | null): boolean {
  return actor.role !== 'partner' || (partner !== null && actor.partner === partner);
}

/** Runs the work with a context whose `db` is one transaction (a savepoint, if it is inside one). */
export function inTransaction<Result>(ctx: Context, work: (tx: TxContext) => Promise<Result>): Promise<Result> {
  return ctx.db.transaction((db) => work({ ...ctx, db }));
}

class Undo<Result> extends Error {
  constructor(readonly result: Result) {
    super('rolled back');
  }
}

/** As `inTransaction`, but nothing is kept: it shows what the work would do. */
export async function rolledBack<Result>(ctx: Context, work: (tx: TxContext) => Promise<Result>): Promise<Result> {
  try {
    return await inTransaction(ctx, async (tx) => Promise.reject(new Undo(await work(tx))));
  } catch (error) {
    if (!(error instanceof Undo)) throw error;
    return error.result;
  }
}

declare module '@/db/schema/columns' {
  interface Documents {
    actor: Actor;
  }
}
