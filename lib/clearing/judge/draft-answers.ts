import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles as files, type ClearingFile } from '@/db/schema/clearing';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';

// A person confirms a draft as it was shown. Its fingerprint travels with the confirmation, and is checked under the lock.

const { id, name, partner, status, byCall, rejectedSessions, rejectsDigest, fileErrors } = files;
const DRAFT = { id, name, partner, status, byCall, rejectedSessions, rejectsDigest, fileErrors };
export type Draft = Pick<ClearingFile, keyof typeof DRAFT>;

export interface SeenDraft {
  fileId: number;
  fingerprint: string;
}

/** What "release all" would send. */
export interface DraftsPreview {
  acknowledgements: number;
  /** Bills of calls of which nothing is returned. They get no answer. */
  unanswered: number;
  rejects: number;
  rejectedSessions: number;
  /** For a rate. They stay drafts. */
  waiting: number;
  fingerprint: string;
}

export function draftFingerprint(draft: Draft): string {
  const errors = draft.fileErrors.map(({ code, detail }) => [code, detail]);
  return fingerprintOf([draft.id, draft.status, draft.rejectedSessions, draft.rejectsDigest, errors]);
}

export function requireDraftSeen(draft: Draft, seen: string | undefined): void {
  if (seen === undefined || seen === draftFingerprint(draft)) return;
  throw new Refusal(
    `The answer to ${draft.name} changed while you were looking at it. Reload the page before you decide.`,
  );
}

/** In the order in which they are released. */
export function loadDrafts(db: Db): Promise<Draft[]> {
  return db
    .select(DRAFT)
    .from(files)
    .where(eq(files.answerState, 'draft'))
    .orderBy(files.partner, files.prefix, files.ordinal, files.id);
}

export async function previewDrafts(ctx: Context): Promise<DraftsPreview> {
  requireRole(ctx.actor, MANAGERS);
  const drafts = await loadDrafts(ctx.db);
  const ready = drafts.filter((draft) => draft.status !== 'waiting');
  const rejects = ready.filter((draft) => draft.rejectedSessions > 0 || draft.fileErrors.length > 0);
  const unanswered = ready.filter((draft) => draft.byCall && !rejects.includes(draft)).length;
  return {
    acknowledgements: ready.length - rejects.length - unanswered,
    unanswered,
    rejects: rejects.length,
    rejectedSessions: rejects.reduce((total, draft) => total + draft.rejectedSessions, 0),
    waiting: drafts.length - ready.length,
    fingerprint: fingerprintOf(drafts.map(draftFingerprint)),
  };
}

/** The drafts behind a preview, one by one, for a job that releases them later. */
export async function confirmDrafts(ctx: Context, seen: string): Promise<SeenDraft[]> {
  requireRole(ctx.actor, MANAGERS);
  const drafts = (await loadDrafts(ctx.db)).map((draft) => ({
    fileId: draft.id,
    fingerprint: draftFingerprint(draft),
  }));
  if (seen === fingerprintOf(drafts.map(({ fingerprint }) => fingerprint))) return drafts;
  throw new Refusal('The draft answers changed while you were looking at them. Reload the page before you decide.');
}
