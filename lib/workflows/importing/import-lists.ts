import { lockDirectory } from '@/db/locks';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { barSubscriber, sumUpBars } from '@/lib/contracts/partners/barred';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { storeOperator } from '@/lib/contracts/partners/store-operator';
import { validateRow, type BarredRow, type PartnerRow } from './identify/list-tables';

export interface ListImported {
  changed: boolean;
  message: string;
  warnings: string[];
}

async function atLine<Result>(line: number, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`Line ${line}: ${error.message}`) : error;
  }
}

/** Adds and updates. What the table leaves out stays as it is on record. */
export async function importPartners(ctx: Context, rows: PartnerRow[]): Promise<ListImported> {
  requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const directory = await loadDirectory(tx.db);
    const counts = { added: 0, changed: 0, unchanged: 0 };
    const warnings: string[] = [];
    const lines = new Map<string, number>();
    for (const { line, partner } of rows) {
      const code = partner.wriCode;
      if (lines.has(code)) throw new Refusal(`Line ${line}: ${code} stands on line ${lines.get(code)} too. Keep one.`);
      lines.set(code, line);
      if (code === directory.self.wriCode) {
        warnings.push(`Left out ${code}, which is us (line ${line}).`);
        continue;
      }
      const held = directory.operators.get(code);
      const merged = (key: 'address' | 'bank'): object => ({ ...held?.[key], ...(partner[key] as object) });
      const whole = { ...held, ...partner, address: merged('address'), bank: merged('bank') };
      const stored = await atLine(line, storeOperator(tx, validateRow(operatorSchema, whole, line), 'partner', 'file'));
      if (stored.bankPending) warnings.push(`The new bank account of ${code} waits for a second person's approval.`);
      counts[stored.outcome]++;
    }
    const message = `Partners: ${counts.added} added, ${counts.changed} changed, ${counts.unchanged} already on record.`;
    return { changed: counts.added + counts.changed > 0, message, warnings };
  });
}

export async function importBarred(ctx: Context, rows: BarredRow[]): Promise<ListImported> {
  requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    const bars = [];
    for (const { line, ...bar } of rows) bars.push({ ...bar, outcome: await atLine(line, barSubscriber(tx, bar)) });
    const { added, warnings } = sumUpBars(bars);
    if (added > 0 && rows.some((row) => !row.since)) warnings.push('A bar with no date starts now.');
    return {
      changed: added > 0,
      message: `Subscribers: ${added} barred, ${rows.length - added} already on record.`,
      warnings,
    };
  });
}
