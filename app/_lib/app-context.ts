import { connect, type Db } from '@/db/client';
import type { Actor, Context } from '@/lib/core/auth/actor';
import type { Anonymous } from '@/lib/core/auth/sign-in/user';

// One pool for the process, however many bundles load this file.
const shared = globalThis as { roamledgerDb?: Db };

export function database(): Db {
  const url = process.env.DATABASE_URL;
  if (!url) throw new Error('DATABASE_URL is not set. Start the portal with `roamledger serve`.');
  return (shared.roamledgerDb ??= connect(url).db);
}

export function anonymousContext(): Anonymous {
  return { db: database(), now: () => new Date() };
}

export function appContext(actor: Actor): Context {
  return { ...anonymousContext(), actor };
}
