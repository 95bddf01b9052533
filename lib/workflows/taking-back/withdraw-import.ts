import { and, desc, eq, isNull } from 'drizzle-orm';
import { imports, traces, type ImportRow, type Trace } from '@/db/schema/imports';
import { STAFF, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import type { Act } from './take-back';
import { isTraced } from './traced-kinds';
import { withdrawTraces } from './withdraw-traces';

/** Leaves the books as they would be had that import never come. Its files say who may do that. */
export function withdrawImport(id: number): Act {
  return {
    roles: STAFF,
    async run(tx, reason) {
      const [row] = await tx.db.select().from(imports).where(eq(imports.id, id));
      if (!row || row.options.check) throw new NotFound(`There is no import ${id}.`);
      const standing = await standingTraces(tx, id);
      const obstacle = whyNotWithdrawn(row, standing);
      if (obstacle) throw new Refusal(obstacle);
      const notes = await withdrawTraces(tx, standing, reason);
      const left = row.results.filter(({ status, kind }) => status === 'taken' && !isTraced(kind));
      return {
        action: 'import.withdraw',
        summary: `Withdrew import ${id}, ${row.name}.`,
        subject: `import:${id}`,
        notes: [...notes, ...left.map(({ name }) => `${name} is of a kind that cannot be withdrawn, and stays.`)],
      };
    },
  };
}

/** The latest first, since a later file may rest on an earlier one. */
function standingTraces(tx: TxContext, importId: number): Promise<Trace[]> {
  return tx.db
    .select()
    .from(traces)
    .where(and(eq(traces.importId, importId), isNull(traces.withdrawnAt)))
    .orderBy(desc(traces.id));
}

type Listed = Pick<ImportRow, 'name' | 'status' | 'results'>;

/** It brought what we can withdraw today, at a time when nothing recorded where a record came from. */
export const isUntraceable = ({ results }: Listed, ofImport: Trace[]): boolean =>
  ofImport.length === 0 && results.some(({ status, kind }) => ['taken', 'rejected'].includes(status) && isTraced(kind));

export function whyNotWithdrawn(row: Listed, standing: Trace[]): string | undefined {
  const { name, status, results } = row;
  if (status === 'withdrawn') return `${name} has been withdrawn already.`;
  if (status === 'waiting' || status === 'running') return `${name} is still being imported.`;
  if (standing.length > 0) return undefined;
  if (isUntraceable(row, standing))
    return `${name} came before imports were traced, so nothing tells which records are its own. Exclude its sessions, correct its rates or set its bank entries aside.`;
  return results.some((result) => result.status === 'taken')
    ? `${name} cannot be withdrawn. Change partners, agreements and bars on their pages, and contest a partner's answer in its dispute.`
    : `${name} brought nothing, so there is nothing to withdraw.`;
}
