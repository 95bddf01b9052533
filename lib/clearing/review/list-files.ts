import { and, count, eq, gt, inArray, ne, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles as files } from '@/db/schema/clearing';
import { FILE_KINDS } from '@/lib/clearing/formats';
import type { Actor, Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { choiceFilter, dayFilter, periodFilter, textFilter } from '@/lib/core/lists/filters';
import { FILE_STATES, type FileState } from '@/lib/clearing/files/file-state';
import { sortBy } from '@/lib/clearing/files/filter-values';
import { keyset, pageOf, type Page, type Paging } from '@/lib/clearing/files/keyset';
import {
  asSeenBy,
  fileFields,
  findFiles,
  stateFor,
  visibleTo,
  type VisibleFile,
} from '@/lib/clearing/visibility/visible-files';

export const fileFilterSchema = z.object({
  q: textFilter,
  partner: textFilter,
  /** From the reader's side. */
  flow: choiceFilter(['sent', 'received']),
  kind: choiceFilter(FILE_KINDS),
  state: choiceFilter(Object.keys(FILE_STATES) as FileState[]),
  period: periodFilter,
  day: dayFilter,
  sort: sortBy(['day', 'sessions', 'amount']),
});

const SORTS: Record<string, SQL> = {
  day: sql`(coalesce(${files.day}, ${files.createdAt}::date) - date '1970-01-01')`,
  sessions: sql`${files.sessions}`,
  amount: sql`(${files.charges} + ${files.taxes})`,
};

/** Conditions that a state implies, and that an index can serve. */
const NARROWED: Partial<Record<FileState, SQL>> = {
  draft: eq(files.answerState, 'draft'),
  awaited: eq(files.answerState, 'awaited'),
  checking: or(eq(files.answerState, 'draft'), ne(files.status, 'taken')),
  disputed: gt(files.disputedSessions, 0),
  missing: ne(files.status, 'taken'),
  waiting: ne(files.status, 'taken'),
  rejected: or(ne(files.status, 'taken'), sql`${files.fileErrors} <> '[]'`),
  queried: sql`${files.fileErrors} <> '[]'`,
};

function inState(actor: Actor, state: FileState): SQL | undefined {
  return and(NARROWED[state], eq(stateFor(actor), state));
}

/** The latest first. Answers are listed only when asked for: each is on the page of the file that it answers. */
export async function listFiles(ctx: Context, input: unknown, paging: Paging = {}): Promise<Page<VisibleFile>> {
  const { q, partner, flow, kind, state, period, day, sort } = validate(fileFilterSchema, input);
  const { actor } = ctx;
  const page = keyset(sort ? SORTS[sort.replace('-', '')] : undefined, files.id, sort?.startsWith('-') ?? true, paging);
  const rows = await ctx.db
    .select({ ...fileFields(actor), cursor: page.cursor })
    .from(files)
    .where(
      and(
        visibleTo(actor),
        page.after,
        kind ? eq(files.kind, kind) : q ? undefined : inArray(files.role, ['bill', 'summary']),
        q ? sql`strpos(upper(${files.name}), ${q.toUpperCase()}) > 0` : undefined,
        partner ? eq(files.partner, partner) : undefined,
        flow && (actor.role === 'partner' ? ne(files.flow, flow) : eq(files.flow, flow)),
        state && inState(actor, state),
        period ? eq(files.period, period) : undefined,
        day ? eq(files.day, day) : undefined,
      ),
    )
    .orderBy(...page.order)
    .limit(page.limit);
  const { rows: shown, nextCursor } = pageOf(rows, paging);
  return { rows: shown.map((row) => asSeenBy(actor, row)), nextCursor };
}

export async function countFiles<State extends FileState>(
  ctx: Context,
  states: readonly State[],
): Promise<Record<State, number>> {
  const counts = states.map(async (state) => {
    const [row] = await ctx.db
      .select({ files: count() })
      .from(files)
      .where(and(visibleTo(ctx.actor), inArray(files.role, ['bill', 'summary']), inState(ctx.actor, state)));
    return [state, row.files];
  });
  return Object.fromEntries(await Promise.all(counts));
}

export interface RelatedFiles {
  /** Every file of that name, this one included, oldest first. */
  revisions: VisibleFile[];
  answers: VisibleFile[];
}

export async function relatedFiles(ctx: Context, file: VisibleFile): Promise<RelatedFiles> {
  const [revisions, answers] = await Promise.all([
    findFiles(ctx, and(eq(files.partner, file.partner), eq(files.name, file.name), eq(files.flow, file.flow))),
    findFiles(ctx, eq(files.answersFileId, file.id)),
  ]);
  return { revisions, answers };
}
