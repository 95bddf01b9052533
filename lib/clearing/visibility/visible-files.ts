import { and, eq, sql, type SQL } from 'drizzle-orm';
import { clearingFiles as files, type ClearingFile } from '@/db/schema/clearing';
import { HAS_FINDINGS } from '@/lib/clearing/files/file-sums';
import { ownRows, requireRole, ROLES, type Actor, type Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import type { FileState } from '@/lib/clearing/files/file-state';
import { isId } from '@/lib/clearing/files/filter-values';
import { fileForPartner } from './partner-view';

// Every read of files passes through here, so that a partner gets only its own files, and only its view of them.

export interface VisibleFile extends ClearingFile {
  state: FileState;
  /** The actor's side sent it. */
  sentByReader: boolean;
  /** False for a partner until we release our answer. */
  showsVerdicts: boolean;
}

const UNRELEASED = sql`(${files.flow} = 'received' and ${files.role} in ('bill', 'summary') and ${files.answerState} is distinct from 'released')`;
const AMOUNT_NEUTRAL = sql`('MISSING_SEQUENCE', 'INVALID_SEQUENCE', 'DETAIL_REQUESTED')`;

export function visibleTo(actor: Actor): SQL | undefined {
  requireRole(actor, ROLES);
  return actor.role === 'partner'
    ? and(ownRows(actor, files.partner), sql`not (${files.status} = 'missing' and ${UNRELEASED})`)
    : undefined;
}

export function hidesVerdicts(actor: Actor): SQL<boolean> {
  return actor.role === 'partner' ? sql<boolean>`${UNRELEASED}` : sql<boolean>`false`;
}

export function stateFor(actor: Actor): SQL<FileState> {
  return sql<FileState>`case
    when ${files.role} not in ('bill', 'summary') then case when ${files.status} = 'rejected' then 'rejected' else 'answer' end
    when ${hidesVerdicts(actor)} then 'checking'
    when ${files.status} = 'waiting' then 'waiting'
    when ${files.answerState} = 'draft' then 'draft'
    when ${files.replacedBy} is not null then 'replaced'
    when ${files.consent} = 'awaited' then 'awaited'
    when ${files.status} in ('missing', 'rejected') then ${files.status}
    when ${files.fileErrors} <> '[]' and exists (
      select from jsonb_array_elements(${files.fileErrors}) error where error ->> 'code' not in ${AMOUNT_NEUTRAL}) then 'rejected'
    when ${files.disputedSessions} > 0 then 'disputed'
    when ${files.fileErrors} <> '[]' or ${files.consent} = 'disputed' then 'queried'
    when ${files.answerState} = 'awaited' then 'awaited'
        when ${actor.role === 'partner' ? sql`false` : sql`not ${files.isTest} and ${HAS_FINDINGS}`} then 'findings'
when ${files.rejectedSessions} > 0 then case when ${files.isTest} then 'rejects' else 'resolved' end
        when ${files.byCall} then 'unreturned'
else 'acknowledged' end`;
}

/** Select these, and pass the row to `asSeenBy`. */
export function fileFields(actor: Actor): { file: typeof files; state: SQL<FileState> } {
  return { file: files, state: stateFor(actor) };
}

export function asSeenBy(actor: Actor, { file, state }: { file: ClearingFile; state: FileState }): VisibleFile {
  const isPartner = actor.role === 'partner';
  const showsVerdicts = state !== 'checking';
  return {
    ...(isPartner ? fileForPartner(file, showsVerdicts) : file),
    state,
    sentByReader: (file.flow === 'sent') !== isPartner,
    showsVerdicts,
  };
}

export async function getFile(ctx: Context, id: number): Promise<VisibleFile> {
  const [row] = isId(id)
    ? await ctx.db
        .select(fileFields(ctx.actor))
        .from(files)
        .where(and(eq(files.id, id), visibleTo(ctx.actor)))
    : [];
  if (!row) throw new NotFound('There is no such file.');
  return asSeenBy(ctx.actor, row);
}

export async function findFiles(ctx: Context, where: SQL | undefined): Promise<VisibleFile[]> {
  const rows = await ctx.db
    .select(fileFields(ctx.actor))
    .from(files)
    .where(and(where, visibleTo(ctx.actor)))
    .orderBy(files.id);
  return rows.map((row) => asSeenBy(ctx.actor, row));
}
