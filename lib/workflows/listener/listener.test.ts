import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { lockSessions } from '@/db/locks';
import { radiusClients } from '@/db/schema/operations';
import { sessions } from '@/db/schema/sessions';
import { freeUdpPort } from '@/e2e/peers/servers/process';
import { createInstall } from '@/e2e/support/installs';
import { accountingRequest, attribute, wimax } from '@/e2e/support/radius-packets';
import { checkHealth } from '@/lib/operations/health/health';
import { startUnattended } from '@/lib/operations/health/start-unattended';
import { createSecretFinder, saveRadiusClient } from './clients';
import { countPackets } from './counters';
import { decodeRecord } from './decode-record';
import { countInbox, foldInbox } from './inbox';
import { startListener } from './listener';
import { configureListener } from './settings';

const SECRET = 'a shared secret';
const stop = (id: number, ...more: Buffer[]) =>
  accountingRequest(
    id,
    [attribute(40, 2), attribute(44, `S${id}`), attribute(1, 'a@hikari.example'), attribute(46, 60), ...more],
    SECRET,
  );

function client(port: number) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  const answers: Buffer[] = [];
  socket.on('message', (answer) => answers.push(answer));
  return {
    answers,
    send: (packet: Buffer) => socket.send(packet, port, '127.0.0.1'),
    next: () => once(socket, 'message'),
  };
}

async function listen(network = '127.0.0.1/32') {
  const t = await createInstall();
  onTestFinished(t.close);
  const ctx = t.ctx('admin', null, '2026-10-29T12:00:00Z');
  const listener = await startListener(ctx, { host: '127.0.0.1', port: 0, clients: [{ network, secret: SECRET }] });
  onTestFinished(listener.stop);
  return { t, ctx, listener, ...client(listener.port) };
}

test('a burst is committed in batches and answered while an import holds the sessions', async () => {
  const { t, ctx, send, answers } = await listen();
  await t.db.transaction(async (tx) => {
    await lockSessions(tx, 'write');
    for (let id = 0; id < 100; id++) send(stop(id, attribute(41, 30)));
    await vi.waitFor(() => expect(answers).toHaveLength(100), 30_000);
  });
  expect((await t.db.execute(sql`select from radius_inbox`)).length).toBeLessThan(50);
  expect((await Promise.all([foldInbox(ctx), foldInbox(ctx)])).sort()).toEqual([0, 100]);
  const rows = await t.db.select().from(sessions);
  expect(rows).toHaveLength(100);
  expect(rows[0]).toMatchObject({ partner: 'JPNHIK', endTime: new Date('2026-10-29T11:59:30Z'), duration: 60 });
});

test('a record that could not be committed is not answered, and its repeat is', async () => {
  const { t, listener, send, next, answers } = await listen();
  await t.db.execute(sql`alter table radius_inbox rename to away`);
  send(stop(1));
  await vi.waitFor(() => expect(listener.takeTally()).toEqual({ not_stored: 1 }), 30_000);
  await t.db.execute(sql`alter table away rename to radius_inbox`);
  const request = stop(2, attribute(33, 'proxy state'));
  send(request);
  await next();
  expect(await countInbox(t.db)).toBe(1);
  const [head, echoed] = [Buffer.from([5, 2, 0, 33]), attribute(33, 'proxy state')];
  const signature = createHash('md5')
    .update(head)
    .update(request.subarray(4, 20))
    .update(echoed)
    .update(SECRET)
    .digest();
  expect(answers).toEqual([Buffer.concat([head, signature, echoed])]);
});

test('malformed and wrongly signed packets are dropped and counted', async () => {
  const { listener, send, next, answers } = await listen();
  const malformed = [
    Buffer.alloc(3),
    stop(1).subarray(0, 30),
    stop(2, Buffer.from([1, 0])),
    stop(3, attribute(42, 'abc')),
    stop(4, wimax(57, 'a', true)),
    stop(5, attribute(52, 0xffffffff)),
    accountingRequest(6, [attribute(40, 2)], SECRET),
  ];
  for (const packet of [...malformed, accountingRequest(7, [attribute(40, 7)], 'another secret')]) send(packet);
  send(Buffer.concat([stop(8), Buffer.alloc(5)]));
  await next();
  expect(answers.map((answer) => answer[1])).toEqual([8]);
  expect(listener.takeTally()).toEqual({ malformed: malformed.length, bad_signature: 1, stored: 1 });
});

test('only listed addresses are heard, each with the secret of its narrowest network', async () => {
  const { listener, send } = await listen('192.0.2.0/24');
  send(stop(1));
  await vi.waitFor(() => expect(listener.takeTally()).toEqual({ unknown_client: 1 }), 30_000);
  const find = createSecretFinder([
    { network: '192.0.2.0/24', secret: 'wide' },
    { network: '192.0.2.7/32', secret: 'narrow' },
  ]);
  expect(['192.0.2.7', '::ffff:192.0.2.8', '2001:db8::1'].map((address) => find(address)?.toString())).toEqual([
    'narrow',
    'wide',
    undefined,
  ]);
});

test('a WiMAX value may go on over several attributes', () => {
  const packet = stop(
    1,
    wimax(46, Buffer.from('00a102', 'hex'), true),
    wimax(46, Buffer.from('0000ff', 'hex')),
    wimax(3, -18_000),
  );
  expect(decodeRecord(packet, 1000)).toMatchObject({
    baseStationId: '00A1020000FF',
    gmtOffset: -18_000,
    upload: undefined,
  });
});

test('no attribute makes the decoder throw or yields text that Postgres cannot hold', () => {
  const value = fc.uint8Array({ maxLength: 20 }).map((bytes) => Buffer.from(bytes));
  const any = fc.oneof(
    fc.tuple(fc.integer({ min: 0, max: 95 }), value).map(([type, bytes]) => attribute(type, bytes)),
    fc.tuple(fc.integer({ min: 0, max: 57 }), value, fc.boolean()).map((parts) => wimax(...parts)),
    value.map((bytes) => attribute(26, Buffer.concat([Buffer.from('000060b5', 'hex'), bytes]))),
  );
  const property = fc.property(fc.array(any, { maxLength: 4 }), (attributes) => {
    expect(JSON.stringify(decodeRecord(stop(1, ...attributes), 2 ** 31))).not.toContain('\\u0000');
  });
  fc.assert(property, { seed: 6, numRuns: 3000 });
});

test('the listener is off until configured, follows its settings, and saves its counters when it stops', async () => {
  const t = await createInstall();
  onTestFinished(t.close);
  const health = async () => (await checkHealth(t.db, new Date())).checks;
  const stopServices = await startUnattended(t.ctx(), 50);
  await vi.waitFor(async () => expect(await health()).toMatchObject({ worker: 'ok', listener: 'off' }), 30_000);

  const settings = { enabled: true, host: '127.0.0.1', port: await freeUdpPort() };
  await expect(configureListener(t.ctx('manager'), settings)).rejects.toThrow('role');
  await expect(saveRadiusClient(t.ctx(), { name: 'AAA', network: '10.1', secret: SECRET })).rejects.toThrow(
    'IP address',
  );
  await saveRadiusClient(t.ctx(), { name: 'AAA', network: '127.0.0.1', secret: SECRET });
  await configureListener(t.ctx(), settings);
  await vi.waitFor(async () => expect(await health()).toMatchObject({ listener: 'ok' }), 30_000);
  const { send, next } = client(settings.port);
  send(stop(1));
  await next();
  await stopServices();
  expect(await countPackets(t.db)).toContainEqual(expect.objectContaining({ outcome: 'stored', packets: 1 }));
  expect(await health()).toMatchObject({ worker: 'failing', listener: 'failing' });
  expect(JSON.stringify(await t.db.select().from(radiusClients))).not.toContain(SECRET);
});
