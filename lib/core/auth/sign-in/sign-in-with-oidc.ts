import { and, eq, isNull } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import { startSignIn } from './sign-ins';
import { emailSchema, type Anonymous } from './user';

export interface OidcIdentity {
  issuer: string;
  subject: string;
  email: unknown;
  emailVerified: boolean;
}

/**
 * Lets in only users who were invited. The first sign-in finds them by verified e-mail address; later ones by the
 * provider's subject, so that an address given to someone else opens nothing. Returns the sign-in's id, or null.
 */
export async function signInWithOidc(ctx: Anonymous, identity: OidcIdentity): Promise<string | null> {
  const oidcSubject = `${identity.issuer} ${identity.subject}`;
  const email = identity.emailVerified ? emailSchema.safeParse(identity.email).data : undefined;
  return ctx.db.transaction(async (db) => {
    let [user] = await db.select().from(users).where(eq(users.oidcSubject, oidcSubject)).for('no key update');
    if (!user && email) {
      const invited = and(eq(users.email, email), eq(users.active, true), isNull(users.oidcSubject));
      [user] = await db.update(users).set({ oidcSubject }).where(invited).returning();
    }
    return user?.active ? startSignIn({ ...ctx, db }, user, 'oidc') : null;
  });
}
