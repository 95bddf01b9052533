import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { getTableColumns } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { sessions } from '@/db/schema/sessions';
import type { TestDatabase } from '@/db/testing/database';
import { importFile } from '@/lib/workflows/importing/import-file';
import { countInbox, foldInbox } from '@/lib/workflows/listener/inbox';
import { startListener } from '@/lib/workflows/listener/listener';
import { createInstall, monthFile } from '../support/installs';
import { loggingProxyTo, radclient, SECRET, startFreeRadius } from './servers/freeradius';
import { LOOPBACK } from './servers/process';

async function newInstall() {
  const install = await createInstall();
  onTestFinished(install.close);
  return install;
}

async function listen() {
  const install = await newInstall();
  const clients = [{ network: `${LOOPBACK}/32`, secret: SECRET }];
  const listener = await startListener(install.ctx(), { host: LOOPBACK, port: 0, clients });
  onTestFinished(listener.stop);
  return { install, listener };
}

// Only a file leaves a trace.
const { firstTrace: _first, lastTrace: _last, ...COMPARED } = getTableColumns(sessions);
const sessionsOf = ({ db }: TestDatabase) =>
  db.select(COMPARED).from(sessions).orderBy(sessions.multiSessionId, sessions.partner);

/** Values that the worked month lacks: other scripts, binary identities, IPv6 and a negative offset. */
const UNUSUAL = String.raw`Acct-Status-Type = Stop
Acct-Session-Id = "odd \"one\" \\ here"
User-Name = "{am=1}hikari.example!利用者@aurora.example"
Class = 0x00ff10
Calling-Station-Id = "0200.00ab.cdef"
NAS-IPv6-Address = 2001:db8::7
Event-Timestamp = 1793280000
WiMAX-GMT-Timezone-offset = -18000
WiMAX-IP-Technology = CMIP6
Acct-Session-Time = 60
Acct-Input-Octets = 4294967295
Acct-Input-Gigawords = 2
Acct-Output-Octets = 1
Acct-Terminate-Cause = Port-Disabled`;

/** The worked month's records as radclient's input. */
async function monthPackets() {
  const names = await readdir(monthFile('accounting'));
  const texts = await Promise.all(names.map((name) => readFile(monthFile(`accounting/${name}`), 'utf8')));
  const records = texts.flatMap((text) => text.trim().split(/\n\n+/));
  const withoutReceipt = records.map((record) => record.replace(/^.*\n/, '').replace(/\n\s*Timestamp = .*/, ''));
  return [...withoutReceipt, UNUSUAL];
}

test("radclient and FreeRADIUS give the same sessions as FreeRADIUS's own detail file", async () => {
  const packets = await monthPackets();
  const [direct, proxied, fromFile] = [await listen(), await listen(), await newInstall()];
  const freeRadius = await startFreeRadius(loggingProxyTo(proxied.listener.port));
  onTestFinished(freeRadius.stop);

  for (const port of [direct.listener.port, freeRadius.port]) {
    const { answered, output } = await radclient(port, packets.join('\n\n'));
    expect(answered, output.slice(-1000)).toBe(true);
  }
  await importFile(fromFile.ctx(), { name: 'detail', path: join(freeRadius.folder, 'detail') });
  const expected = await sessionsOf(fromFile);
  expect(expected.length).toBeGreaterThan(50);
  expect(expected).toContainEqual(expect.objectContaining({ sessionId: 'odd "one" \\ here', upload: 3 * 2 ** 32 - 1 }));
  for (const { install, listener } of [direct, proxied]) {
    const { stored = 0, epc = 0, ...dropped } = listener.takeTally();
    expect([stored + epc, dropped]).toEqual([packets.length, {}]);
    expect(await foldInbox(install.ctx())).toBe(stored);
    expect(await sessionsOf(install)).toEqual(expected);
  }
});

test('a 3GPP subscriber is answered with Accounting-Off, and nothing is kept', async () => {
  const { install, listener } = await listen();
  const packet =
    'Acct-Status-Type = Start, Acct-Session-Id = "1", User-Name = "0310@wimax.mnc015.mcc234.3gppnetwork.org"';
  const { answered, output } = await radclient(listener.port, packet);
  expect(answered).toBe(true);
  expect(output).toMatch(/Received Accounting-Response.*\n\s*Acct-Status-Type = Accounting-Off/);
  expect(await countInbox(install.db)).toBe(0);
});

test('a status check is answered, and a wrong secret is not', async () => {
  const { listener } = await listen();
  const status = await radclient(listener.port, 'Message-Authenticator = 0x00', { command: 'status' });
  expect(status.output).toContain('Received Accounting-Response');
  expect(await radclient(listener.port, UNUSUAL, { secret: 'another secret', seconds: 1 })).toMatchObject({
    answered: false,
  });
  expect(listener.takeTally()).toEqual({ ignored: 1, bad_signature: 1 });
});
