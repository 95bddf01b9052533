import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataFolder, startEmbedded } from '@/db/embedded';
import { findServer } from '@/db/embedded/cluster';
import { schemaFingerprint } from '@/db/migrate';
import { SetupError } from '@/db/install/setup-error';
import { forkVerb } from './children';
import type { Supervisor } from './supervise';

// The demo has a database of its own, so that its accounts can never reach real books.

export const demoFolder = (): string => join(dataFolder(), 'demo');
const stampFile = (): string => join(demoFolder(), 'seeded');
const isSeeded = (): boolean => existsSync(stampFile()) && readFileSync(stampFile(), 'utf8') === schemaFingerprint();

/** Throws away a demo that is half made, made by another release, or no longer wanted. */
export async function discardOldDemo(fresh: boolean): Promise<void> {
  if (!fresh && isSeeded()) return;
  // Joining and leaving stops a server that a killed demo left behind.
  if (findServer(demoFolder())) await (await startEmbedded(demoFolder())).release();
  if (findServer(demoFolder())) throw new SetupError(`Another demo is running in ${demoFolder()}. Stop it first.`);
  rmSync(demoFolder(), { recursive: true, force: true });
}

export async function fillDemo({ env, signalled }: Supervisor): Promise<void> {
  if (isSeeded()) return;
  console.error('Making the demo data...');
  const child = forkVerb(['run-demo-seed'], env);
  void signalled.then(() => child.kill());
  const [code] = await once(child, 'exit');
  if (code !== 0) throw new SetupError('The demo data was not completed.');
  writeFileSync(stampFile(), schemaFingerprint());
}
