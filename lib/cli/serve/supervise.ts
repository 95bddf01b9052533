import { connect } from '@/db/client';
import { openDatabase } from '@/db/open-database';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { deriveKey } from '@/lib/core/io/secrets';
import { log } from '@/lib/core/jobs/log';
import { ensureSecret } from '../install-secret';
import { keepRunning, untilSignalled, type Child, type Environment } from './children';
import { followPrimary } from './follow-primary';

export interface Supervisor {
  ctx: Context;
  /** What every child needs to reach the database and the secrets. */
  env: Environment;
  start: (name: string, args: string[], env?: Environment) => Child;
  signalled: Promise<void>;
}

export interface Installation {
  databaseUrl?: string;
  folder: string;
  newSecret?: boolean;
}

/** Opens the database, lets `launch` start the children, and keeps all of it alive until a signal comes. */
export async function supervise(
  { databaseUrl, folder, newSecret = false }: Installation,
  launch: (supervisor: Supervisor) => Promise<void>,
): Promise<void> {
  const signalled = untilSignalled();
  const server = await openDatabase(databaseUrl, folder);
  const { db, close } = connect(server.url, 1);
  const children: Child[] = [];
  let reviving: Promise<void> | undefined;
  const watch = setInterval(() => {
    reviving ??= server
      .revive()
      .catch((error: Error) => log.error(error.message))
      .finally(() => (reviving = undefined));
  }, 1000);
  const stopping = new AbortController();
  const following = followPrimary(server.url, stopping.signal, () => children.forEach((child) => child.restart()));

  try {
    await ensureSecret(db, folder, newSecret);
    const env = {
      DATABASE_URL: server.url,
      ROAMLEDGER_DATA: folder,
      AUTH_SECRET: deriveKey('sessions').toString('base64url'),
      AUTH_TRUST_HOST: 'true',
    };
    await launch({
      ctx: { db, actor: systemActor('Roamledger'), now: () => new Date() },
      env,
      signalled,
      start: (name, args, more) => children[children.push(keepRunning(name, args, { ...env, ...more })) - 1],
    });
    await signalled;
  } finally {
    clearInterval(watch);
    stopping.abort();
    await Promise.all([...children.map((child) => child.stop()), reviving, following]);
    await close();
    await server.release();
  }
}
