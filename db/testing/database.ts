import { STAFF, type Context, type Role } from '@/lib/core/auth/actor';
import { connect, type Db } from '../client';
import { users } from '../schema/auth';
import { createScratchDatabase } from './server';

export interface TestDatabase {
  db: Db;
  url: string;
  /** Each role is another user (ids 1 to 4). Without `now` the clock is the real one. */
  ctx: (role?: Role, partner?: string | null, now?: Date | string | (() => Date)) => Context;
  /** Gives the three of the staff their accounts, for work that looks them up. */
  addUsers: () => Promise<void>;
  close: () => Promise<void>;
}

const USER_IDS: Record<Role, number> = { admin: 1, manager: 2, finance: 3, partner: 4 };

/** An empty, migrated database of the test's own. */
export async function createTestDatabase(): Promise<TestDatabase> {
  const { url, drop } = await createScratchDatabase();
  const { db, close } = connect(url);
  return {
    db,
    url,
    ctx: (role = 'admin', partner = null, now) => ({
      db,
      actor: { userId: USER_IDS[role], name: `Test ${role}`, role, partner },
      now: typeof now === 'function' ? now : () => (now ? new Date(now) : new Date()),
    }),
    addUsers: async () => {
      const accounts = STAFF.map((role) => ({ role, name: `Test ${role}`, email: `${role}@test.example` }));
      await db.insert(users).values(accounts.map((account) => ({ ...account, createdAt: new Date() })));
    },
    close: async () => {
      await close();
      await drop();
    },
  };
}
