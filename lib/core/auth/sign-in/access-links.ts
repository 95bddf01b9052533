import { randomBytes } from 'node:crypto';
import { and, eq, gt, lte, or, type SQL } from 'drizzle-orm';
import { accessLinks, users } from '@/db/schema/auth';
import { sha256 } from '@/lib/core/text/digests';
import type { Anonymous } from './user';

export type LinkKind = typeof accessLinks.$inferSelect.kind;

export const LINK_HOURS: Record<LinkKind, number> = { setup: 24, invite: 7 * 24, reset: 24 };

export function isLiveLink(ctx: Anonymous, token: string): SQL | undefined {
  return and(eq(accessLinks.tokenHash, sha256(token)), gt(accessLinks.expiresAt, ctx.now()));
}

/** Returns the link's path. Only its hash is kept, and the user's earlier link stops working. */
export async function issueLink(tx: Anonymous, kind: LinkKind, userId: number | null): Promise<string> {
  const token = randomBytes(32).toString('base64url');
  await tx.db.delete(accessLinks).where(or(lte(accessLinks.expiresAt, tx.now()), eq(accessLinks.userId, userId ?? 0)));
  const expiresAt = new Date(tx.now().getTime() + LINK_HOURS[kind] * 3_600_000);
  await tx.db.insert(accessLinks).values({ tokenHash: sha256(token), kind, userId, expiresAt });
  return `/${kind === 'setup' ? 'setup' : 'password'}/${token}`;
}

/** Null when the link is unknown, used or too old. */
export async function findLink(
  ctx: Anonymous,
  token: string,
): Promise<{ kind: LinkKind; userId: number | null; email: string | null } | null> {
  const [link] = await ctx.db
    .select({ kind: accessLinks.kind, userId: accessLinks.userId, email: users.email })
    .from(accessLinks)
    .leftJoin(users, eq(users.id, accessLinks.userId))
    .where(isLiveLink(ctx, token));
  return link ?? null;
}
