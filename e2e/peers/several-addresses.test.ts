import { rm } from 'node:fs/promises';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '@/db/client';
import { isRoot } from '@/db/embedded/processes';
import { openDatabase } from '@/db/open-database';
import { packagePath } from '@/db/install/package-root';
import { systemActor } from '@/lib/core/auth/actor';
import { saveRadiusClient } from '@/lib/workflows/listener/clients';
import { configureListener } from '@/lib/workflows/listener/settings';
import { startCommand } from '../support/cli';
import { radclient, SECRET } from './servers/freeradius';
import { linkHosts, type Host } from './servers/hosts';
import { makeFolder } from './servers/process';

const PORT = 1813;
const STOP = 'Acct-Status-Type = Stop, Acct-Session-Id = "1", User-Name = "a@hikari.example", Acct-Session-Time = 60';

/** A worker and its embedded database, both on that host. */
async function startWorkerOn({ enter: [command, ...enter] }: Host, host: string) {
  const folder = await makeFolder('listener');
  onTestFinished(() => rm(folder, { recursive: true }));
  const server = await openDatabase(undefined, folder);
  const { db, close } = connect(server.url);
  const ctx = { db, actor: systemActor('Test'), now: () => new Date() };
  await configureListener(ctx, { enabled: true, host, port: PORT });
  for (const network of ['192.0.2.0/24', '2001:db8::/64', '127.0.0.0/8'])
    await saveRadiusClient(ctx, { name: network, network, secret: SECRET });
  await close();
  await server.release();
  const cli = [process.execPath, packagePath('lib/cli/roamledger.js'), 'worker'];
  const worker = startCommand(command, [...enter, ...cli], { ROAMLEDGER_DATA: folder });
  onTestFinished(async () => void (await worker.stop()));
  await worker.printed(/The worker is running/);
}

// radclient, like a NAS, drops a reply from another address than it asked.
test.runIf(isRoot).each([
  ['0.0.0.0', ['192.0.2.10', '192.0.2.11']],
  ['::', ['192.0.2.11', '[2001:db8::10]', '[2001:db8::11]']],
])('a listener on %s answers from whichever address was asked', async (host, addresses) => {
  const [server, nas] = await linkHosts(
    ['192.0.2.10/24', '192.0.2.11/24', '2001:db8::10/64', '2001:db8::11/64'],
    ['192.0.2.1/24', '2001:db8::1/64'],
  );
  await startWorkerOn(server, host);
  const expectAnswer = (from: Host, address: string) =>
    expect
      .poll(() => radclient(PORT, STOP, { address, enter: from.enter, seconds: 1 }), { timeout: 30_000 })
      .toMatchObject({ answered: true, output: expect.stringContaining(`from ${address}:${PORT} to`) });
  for (const address of addresses) await expectAnswer(nas, address);
  for (const address of ['127.0.0.1', '127.0.0.2', '127.0.1.1']) await expectAnswer(server, address);
  if (host === '::') return;

  // A floating address arrives after a fail-over.
  server.addAddress('192.0.2.12/24');
  await expectAnswer(nas, '192.0.2.12');
});
