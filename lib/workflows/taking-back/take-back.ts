import { sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { lockBank, lockDirectory, lockPartners, lockRates, lockSessions } from '@/db/locks';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { recordAudit, type AuditEntry } from '@/lib/core/audit/record-audit';
import {
  inTransaction,
  requireRole,
  rolledBack,
  systemActor,
  type Context,
  type Role,
  type TxContext,
} from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { postAmendments } from '@/lib/workflows/amending/post-amendments';
import type { Move } from './figures';
import { monthsInPlay, movesBetween, readFigures } from './money-moves';

// Every way to undo a mistake runs through here. Its preview is the act itself, rolled back, so the two cannot differ.

export interface Done extends AuditEntry {
  /** What else follows, and what stays as it is. */
  notes?: string[];
}

export interface Act {
  roles: readonly Role[];
  /** Runs with every lock held. */
  run: (tx: TxContext, reason: string) => Promise<Done>;
}

export interface TakenBack {
  summary: string;
  notes: string[];
  moves: Move[];
  /** A confirmation quotes it, and is refused if the act would now do something else. */
  fingerprint: string;
}

export const reasonSchema = z
  .string('Say why, in a few words')
  .trim()
  .min(1, 'Say why, in a few words')
  .max(500, 'Use at most 500 characters');
const decisionSchema = z.object({ reason: reasonSchema, shown: shownSchema, dryRun: z.boolean().optional() });
export type Decision = z.input<typeof decisionSchema>;

const MOST_MOVES_AUDITED = 200;

export async function takeBack(ctx: Context, act: Act, decision: Decision): Promise<TakenBack> {
  requireRole(ctx.actor, act.roles);
  const { reason, shown, dryRun } = validate(decisionSchema, decision);
  await catchUp(ctx);
  return (dryRun ? rolledBack : inTransaction)(ctx, async (tx) => {
    await lockEverything(tx.db);
    await catchUp(tx);
    const months = await monthsInPlay(tx);
    const before = await readFigures(tx, months);
    const { notes = [], ...entry } = await act.run(tx, reason);
    await catchUp(tx);
    const moves = movesBetween(before, await readFigures(tx, months));
    const fingerprint = fingerprintOf([entry.summary, moves]);
    requireAsShown('What this would do', shown, fingerprint);
    await recordAudit(tx, {
      ...entry,
      summary: `${entry.summary} Reason: ${reason}`,
      details: { ...entry.details, reason, notes, moves: moves.slice(0, MOST_MOVES_AUDITED) },
    });
    return { summary: entry.summary, notes, moves, fingerprint };
  });
}

/** What jobs would do a moment later, so that the preview holds all of it and nothing else. */
async function catchUp(ctx: Context): Promise<void> {
  const system = { ...ctx, actor: systemActor('Roamledger') };
  await refreshBooks(system);
  await postAmendments(system);
}

/** A mistake can reach anywhere. A file that was rejected whole may name a sender who is not on record. */
export async function lockEverything(tx: Tx): Promise<void> {
  await lockDirectory(tx);
  await lockBank(tx);
  await lockSessions(tx, 'write');
  const known = await tx.execute<{ code: string }>(
    sql`select wri_code as code from operators union select partner from clearing_files where status <> 'taken'`,
  );
  await lockPartners(
    tx,
    known.map(({ code }) => code),
  );
  await lockRates(tx, 'write');
}
