import { inArray } from 'drizzle-orm';
import { ROLES, STAFF, type Context, type Role } from '@/lib/core/auth/actor';
import { connect, type Db } from '../client';
import { users } from '../schema/auth';
import { createScratchDatabase } from './server';

export interface TestDatabase {
  db: Db;
  url: string;
  /** Each role is another user (ids 1 to 4). Without `now` the clock is the real one. */
  ctx: (role?: Role, partner?: string | null, now?: Date | string | (() => Date)) => Context;
  /** Activates the accounts of the three of the staff, for work that looks them up. */
  addUsers: () => Promise<void>;
  close: () => Promise<void>;
}

const USER_IDS: Record<Role, number> = { admin: 1, manager: 2, finance: 3, partner: 4 };

/** A migrated database of the test's own. It is empty but for an inactive account for each role, which rows can name. */
export async function createTestDatabase({ accounts = true } = {}): Promise<TestDatabase> {
  const { url, drop } = await createScratchDatabase();
  const { db, close } = connect(url);
  const accountOf = (role: Role) => ({
    role,
    name: `Test ${role}`,
    email: `${role}@test.example`,
    active: false,
    partner: role === 'partner' ? 'NOBODY' : null,
    createdAt: new Date(),
  });
  if (accounts) await db.insert(users).values(ROLES.map(accountOf));
  return {
    db,
    url,
    ctx: (role = 'admin', partner = null, now) => ({
      db,
      actor: { userId: USER_IDS[role], name: `Test ${role}`, role, partner },
      now: typeof now === 'function' ? now : () => (now ? new Date(now) : new Date()),
    }),
    addUsers: async () => {
      await db
        .update(users)
        .set({ active: true })
        .where(inArray(users.role, [...STAFF]));
    },
    close: async () => {
      await close();
      await drop();
    },
  };
}
