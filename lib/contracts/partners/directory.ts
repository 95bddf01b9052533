import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { operators } from '@/db/schema/partners';
import { whileUnchanged } from '@/db/while-unchanged';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Exchange, Operator } from './operator';

export type { Exchange, Operator } from './operator';

export interface Directory {
  self: Operator;
  /** By WRI code, in its order. Ours is among them. */
  operators: ReadonlyMap<string, Operator>;
  exchanges: ReadonlyMap<string, Exchange>;
}

/** Our own operator, or undefined before the set-up. */
export async function findSelf(db: Db): Promise<Operator | undefined> {
  const [row] = await db.select().from(operators).where(eq(operators.role, 'self'));
  return row?.profile as Operator | undefined;
}

const notSetUp = (): Refusal =>
  new Refusal('No operator is set up yet. Import a set-up file, or set up the operator in the portal.');

export async function loadSelf(db: Db): Promise<Operator> {
  const self = await findSelf(db);
  if (!self) throw notSetUp();
  return self;
}

export const loadDirectory = whileUnchanged([operators], readDirectory);

async function readDirectory(db: Db): Promise<Directory> {
  const { wriCode, role, profile } = operators;
  const rows = await db.select({ wriCode, role, profile }).from(operators).orderBy(wriCode);
  const self = rows.find((row) => row.role === 'self');
  if (!self) throw notSetUp();
  const networks = rows.filter((row) => row.role !== 'exchange');
  return {
    self: self.profile as Operator,
    operators: new Map(networks.map((row) => [row.wriCode, row.profile as Operator])),
    exchanges: new Map(rows.filter((row) => row.role === 'exchange').map((row) => [row.wriCode, row.profile])),
  };
}

export function nameOf(directory: Directory, code: string): string {
  return (directory.operators.get(code) ?? directory.exchanges.get(code))?.name ?? code;
}
