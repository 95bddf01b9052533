import { and, eq, isNotNull } from 'drizzle-orm';
import { lockAccounts } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal } from '@/lib/core/errors/refusal';
import { ADMINS, inTransaction, requireRole, type Actor, type Context } from '../actor';
import { startSignIn } from '@/lib/core/auth/sign-in/sign-ins';
import { actorOf, type Anonymous } from '@/lib/core/auth/sign-in/user';

export const DEMO_ACCOUNTS = [
  {
    key: 'manager',
    role: 'manager',
    name: 'Demo manager',
    label: 'roaming manager',
    does: 'Clears files and answers differences',
  },
  {
    key: 'finance',
    role: 'finance',
    name: 'Demo finance',
    label: 'finance',
    does: 'Nets, closes the month and drafts invoices',
  },
  {
    key: 'approver',
    role: 'finance',
    name: 'Demo approver',
    label: 'finance approver',
    does: 'The second pair of eyes on invoices',
  },
  {
    key: 'partner',
    role: 'partner',
    name: 'Demo partner',
    label: 'partner',
    does: 'Sees only its own files and money',
  },
  {
    key: 'sheets',
    role: 'partner',
    name: 'Demo hotspot owner',
    label: 'partner with spreadsheets',
    does: 'Answers, bills and invoices in the browser',
  },
  {
    key: 'admin',
    role: 'admin',
    name: 'Demo administrator',
    label: 'administrator',
    does: 'Manages users, connections and settings',
  },
] as const;

export type DemoKey = (typeof DEMO_ACCOUNTS)[number]['key'];

/** Accounts that need no password, so they are refused in a database that has real users. */
export async function createDemoUsers(
  ctx: Context,
  { partner, sheets = partner }: { partner: string; sheets?: string },
): Promise<Record<DemoKey, Actor>> {
  requireRole(ctx.actor, ADMINS);
  return inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    if ((await tx.db.$count(users)) > 0)
      throw new Refusal('Demo accounts can only be made in a database without users.');
    const accounts = DEMO_ACCOUNTS.map(({ key, role, name }) => ({
      demoKey: key,
      role,
      name,
      email: `${key}@demo.example`,
      partner: key === 'sheets' ? sheets : role === 'partner' ? partner : null,
      partnerAdmin: role === 'partner',
      welcomed: key !== 'sheets',
      createdAt: tx.now(),
    }));
    const created = await tx.db.insert(users).values(accounts).returning();
    await recordAudit(tx, { action: 'user.demo', summary: 'Made the demo accounts.' });
    return Object.fromEntries(created.map((user) => [user.demoKey, actorOf(user)])) as Record<DemoKey, Actor>;
  });
}

export async function isDemoDatabase(ctx: Anonymous): Promise<boolean> {
  return (await ctx.db.$count(users, isNotNull(users.demoKey))) > 0;
}

export async function signInToDemo(ctx: Anonymous, key: unknown): Promise<string> {
  const demoKey = DEMO_ACCOUNTS.find((account) => account.key === key)?.key ?? '';
  return ctx.db.transaction(async (db) => {
    const [user] = await db
      .select()
      .from(users)
      .where(and(eq(users.demoKey, demoKey), eq(users.active, true)));
    if (!user) throw new Refusal('There is no such demo account, or it has been deactivated.');
    return startSignIn({ ...ctx, db }, user, 'demo');
  });
}
