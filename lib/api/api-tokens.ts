import { hash, randomBytes } from 'node:crypto';
import { and, eq, isNull, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { users } from '@/db/schema/auth';
import { apiTokens } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, ROLES, type Actor, type Context } from '@/lib/core/auth/actor';
import { Forbidden, NotFound, refusalAt, validate } from '@/lib/core/errors/refusal';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { dateOf, DAY_SECONDS, daySchema, startOfDay } from '@/lib/core/time/calendar';

export type TokenScope = (typeof apiTokens.$inferSelect)['scope'];
export type TokenView = Pick<
  typeof apiTokens.$inferSelect,
  'id' | 'name' | 'scope' | 'hint' | 'createdAt' | 'lastUsedAt' | 'readOnly' | 'expiresAt'
> & {
  owner: string;
};

export const TOKEN_ACCESS = { api: 'Reading and writing', read: 'Reading only', metrics: 'Metrics only' };

const NAME = 'Say what will use the token';
const tokenSchema = z.object({
  name: z.string(NAME).trim().min(1, NAME).max(80),
  scope: z.enum(['api', 'read', 'metrics']).default('api'),
  /** Its last day, in GMT. */
  expiresOn: daySchema.optional(),
});
const NOTE_USE_EVERY_MS = 60_000;

// A token is 256 random bits, so a fast hash protects it as well as a slow one.
const digest = (token: string): string => hash('sha256', token);

/** An administrator manages everyone's tokens; others their own. */
function manageable(actor: Actor): SQL | undefined {
  return and(isNull(apiTokens.revokedAt), actor.role === 'admin' ? undefined : eq(apiTokens.userId, actor.userId ?? 0));
}

/** Returns the token, which is stored only as a hash and cannot be shown again. */
export async function createToken(ctx: Context, input: unknown): Promise<string> {
  const { name, scope: access, expiresOn } = validate(tokenSchema, input);
  const scope = access === 'metrics' ? access : 'api';
  const expiresAt = expiresOn ? dateOf(startOfDay(expiresOn) + DAY_SECONDS - 1) : null;
  if (expiresAt && expiresAt < ctx.now()) throw refusalAt('expiresOn', 'Choose a day from today on.');
  requireRole(ctx.actor, scope === 'metrics' ? ADMINS : ROLES);
  const { userId, partner } = ctx.actor;
  if (userId === null) throw new Forbidden('A token belongs to a user. Sign in to make one.');
  const token = `rl_${randomBytes(32).toString('base64url')}`;
  await inTransaction(ctx, async (tx) => {
    const [{ id }] = await tx.db
      .insert(apiTokens)
      .values({
        userId,
        name,
        scope,
        readOnly: access === 'read',
        expiresAt,
        hash: digest(token),
        hint: token.slice(-4),
        createdAt: tx.now(),
      })
      .returning();
    await recordAudit(tx, {
      action: 'token.create',
      summary: `Made the API token "${name}".`,
      partner,
      subject: `token:${id}`,
    });
  });
  return token;
}

export function tokenList(ctx: Context): List<TokenView> {
  requireRole(ctx.actor, ROLES);
  const { id, name, scope, hint, createdAt, lastUsedAt, readOnly, expiresAt } = apiTokens;
  return defineList(ctx.db, {
    from: apiTokens,
    join: (query) => query.innerJoin(users, eq(users.id, apiTokens.userId)),
    select: { id, name, scope, hint, createdAt, lastUsedAt, readOnly, expiresAt, owner: users.name },
    where: manageable(ctx.actor),
    order: [descending(id)],
    filters: { q: search('Name or owner', name, users.name) },
    columns: {
      name: { header: 'Name' },
      owner: { header: 'Owner', hideBelow: 'md' },
      scope: {
        header: 'Allows',
        value: (token) => TOKEN_ACCESS[token.readOnly ? 'read' : token.scope],
        hideBelow: 'md',
      },
      createdAt: { header: 'Made', type: 'time', hideBelow: 'lg' },
      expiresAt: { header: 'Expires', hideBelow: 'sm' },
      lastUsedAt: { header: 'Last used', hideBelow: 'sm' },
      actions: { header: '', align: 'right' },
    },
  });
}

export async function revokeToken(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ROLES);
  const { id } = validate(z.object({ id: z.int32() }), input);
  await inTransaction(ctx, async (tx) => {
    const [token] = await tx.db
      .update(apiTokens)
      .set({ revokedAt: tx.now() })
      .where(and(eq(apiTokens.id, id), manageable(tx.actor)))
      .returning();
    if (!token) throw new NotFound('There is no such token.');
    const summary = `Revoked the API token "${token.name}".`;
    await recordAudit(tx, { action: 'token.revoke', summary, partner: tx.actor.partner, subject: `token:${id}` });
  });
}

/** The owner as they are now, so that a change of role or a deactivation applies to their tokens at once. */
export async function findTokenOwner(
  db: Db,
  token: string,
  scope: TokenScope,
  now: Date,
): Promise<{ owner: Actor; readOnly: boolean } | undefined> {
  const [found] = await db
    .select({ token: apiTokens, user: { name: users.name, role: users.role, partner: users.partner } })
    .from(apiTokens)
    .innerJoin(users, and(eq(users.id, apiTokens.userId), eq(users.active, true)))
    .where(and(eq(apiTokens.hash, digest(token)), eq(apiTokens.scope, scope), isNull(apiTokens.revokedAt)));
  if (!found) return undefined;

  const { id, userId, name, lastUsedAt, readOnly, expiresAt } = found.token;
  if (expiresAt && expiresAt < now) return undefined;
  if (now.getTime() - (lastUsedAt?.getTime() ?? 0) > NOTE_USE_EVERY_MS) {
    await db.update(apiTokens).set({ lastUsedAt: now }).where(eq(apiTokens.id, id));
  }
  return { readOnly, owner: { ...found.user, userId, name: `${found.user.name} (token "${name}")` } };
}
