import { inArray } from 'drizzle-orm';
import { ROLES, STAFF, type Context, type Role } from '@/lib/core/auth/actor';
import { connect, type Db } from '../client';
import { users } from '../schema/auth';
import { createScratchDatabase, type Seed } from './server';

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

export type TestSeed = Seed<TestDatabase>;

/** An inactive account for each role, which rows can name. */
async function addAccounts(db: Db): Promise<void> {
  const accountOf = (role: Role) => ({
    role,
    name: `Test ${role}`,
    email: `${role}@test.example`,
    active: false,
    partner: role === 'partner' ? 'NOBODY' : null,
    createdAt: new Date(),
  });
  await db.insert(users).values(ROLES.map(accountOf));
}

const ACCOUNTS_ONLY: TestSeed = { name: 'accounts', fill: async () => {} };

/** A migrated database of the test's own, with an account for each role and a seed's data, or else `empty`. */
export async function createTestDatabase(seed: TestSeed | 'empty' = ACCOUNTS_ONLY): Promise<TestDatabase> {
  const { url, drop } = await createScratchDatabase(seed === 'empty' ? 'migrated' : withAccounts(seed));
  const database = open(url);
  return { ...database, close: () => database.close().then(drop) };
}

const withAccounts = ({ name, fill }: TestSeed): Seed => ({
  name,
  async fill(url) {
    const template = open(url);
    await addAccounts(template.db);
    await fill(template).finally(template.close);
  },
});

function open(url: string): TestDatabase {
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
      await db
        .update(users)
        .set({ active: true })
        .where(inArray(users.role, [...STAFF]));
    },
    close,
  };
}
