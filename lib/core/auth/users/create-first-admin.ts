import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockAccounts } from '@/db/locks';
import { accessLinks, users } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { findLink } from '@/lib/core/auth/sign-in/access-links';
import { hasAdministrator } from './create-setup-link';
import { hashPassword, passwordSchema } from '@/lib/core/auth/sign-in/passwords';
import { actorOf, emailSchema, nameSchema, type Anonymous } from '@/lib/core/auth/sign-in/user';

const schema = z.object({ token: z.string(), name: nameSchema, email: emailSchema, password: passwordSchema });

export async function createFirstAdmin(ctx: Anonymous, input: unknown): Promise<{ email: string }> {
  const { token, name, email, password } = validate(schema, input);
  return ctx.db.transaction(async (db) => {
    const tx = { ...ctx, db };
    await lockAccounts(db);
    if ((await findLink(tx, token))?.kind !== 'setup' || (await hasAdministrator(tx))) {
      throw new Refusal('This set-up link has been used or has expired.');
    }
    const [user] = await db
      .insert(users)
      .values({ name, email, role: 'admin', passwordHash: await hashPassword(password), createdAt: ctx.now() })
      .onConflictDoNothing()
      .returning();
    if (!user) throw refusalAt('email', 'There is already a user with this address.');
    await db.delete(accessLinks).where(eq(accessLinks.kind, 'setup'));
    await recordAudit(
      { ...tx, actor: actorOf(user) },
      { action: 'user.setup', summary: `Became the first administrator, as ${email}.`, subject: `user:${user.id}` },
    );
    return { email };
  });
}
