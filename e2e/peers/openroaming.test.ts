import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sessions } from '@/db/schema/sessions';
import { NETWORK, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { exportAgreement } from '@/lib/contracts/agreements/export/export-agreement';
import { importFile } from '@/lib/workflows/importing/import-file';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import { startListener } from '@/lib/workflows/listener/listener';
import { makeCertificate } from './servers/certificates';
import { loggingProxyTo, radclient, SECRET, startFreeRadius } from './servers/freeradius';
import { freeTcpPort, freeUdpPort, LOOPBACK, makeFolder } from './servers/process';
import { startRadsecproxy } from './servers/radsecproxy';

const packet = (
  id: string,
  rest: string,
) => `Acct-Status-Type = Stop, Acct-Session-Id = "${id}", NAS-Identifier = "ap-7", ${rest},
  Event-Timestamp = 1791633600, Acct-Session-Time = 600, Acct-Output-Octets = 2000000`;

const PACKETS = [
  // The access point names no operator, so the venue's proxy does.
  packet(
    'A',
    'User-Name = "anonymous@us.example", Chargeable-User-Identity = "cui-1", Attr-26.14122.12 = 0x476f6c64, Attr-26.14122.15 = 0x45555201000003e8',
  ),
  packet(
    'B',
    'User-Name = "anonymous@wlan.mnc001.mcc001.3gppnetwork.org", Operator-Name = "4hall.VENUE:GB", 3GPP-IMSI = "001010000000002", 3GPP-Charging-ID = 4294967295, 3GPP-GGSN-Address = 192.0.2.1',
  ),
  packet('C', 'User-Name = "anonymous@us.example", Operator-Name = "4STRANGER:DE"'),
];

test('a venue’s accounting reaches the listener through the exported radsecproxy entries of both sides, and FreeRADIUS', async () => {
  const folder = await makeFolder('radsec');
  onTestFinished(() => rm(folder, { recursive: true }));
  const authority = makeCertificate(folder, 'authority');
  const certificates = { authority, identity: makeCertificate(folder, LOOPBACK, authority) };
  const [venuePort, radsecPort] = [await freeUdpPort(), await freeTcpPort()];
  const sites = {
    USUSUS: { aaaServers: [{ host: LOOPBACK, radsecPort }] },
    THEMOP: { aaaServers: [{ host: LOOPBACK }] },
  };
  const given = setup([version({ networks: { THEMOP: NETWORK }, technical: { interconnect: 'radsec', sites } })]);
  given.agreements[0].kind = 'unilateral';
  given.operators = [
    { wriCode: 'USUSUS', name: 'Us', realms: ['us.example'], plmns: ['001-01'] },
    { wriCode: 'THEMOP', name: 'Venue\n}', wbaIds: ['VENUE:GB'] },
  ];
  const [live, fromFile] = [await scenario(given), await scenario(given)];
  const exportedTo = async (ctx) => (await exportAgreement(ctx, { agreementId: 1, document: 'radsecproxy.conf' })).body;

  const listener = await startListener(live.ctx, {
    host: LOOPBACK,
    port: 0,
    clients: [{ network: `${LOOPBACK}/32`, secret: SECRET }],
  });
  onTestFinished(listener.stop);
  const freeRadius = await startFreeRadius(loggingProxyTo(listener.port));
  onTestFinished(freeRadius.stop);
  const udp = (kind: string, port?: number) =>
    `${kind} {\n host ${LOOPBACK}\n ${port ? `port ${port}\n` : ''} type udp\n secret ${SECRET}\n}`;
  onTestFinished(
    await startRadsecproxy({
      ...certificates,
      options: `listenTLS ${LOOPBACK}:${radsecPort}`,
      exported: await exportedTo(live.ctx),
      own: `${udp('server aaa', freeRadius.port)}\nrealm * {\n accountingServer aaa\n}`,
    }),
  );
  onTestFinished(
    await startRadsecproxy({
      ...certificates,
      options: `listenUDP ${LOOPBACK}:${venuePort}`,
      exported: await exportedTo(live.t.ctx('partner', 'THEMOP')),
      own: udp('client access-points'),
    }),
  );

  // The proxy drops what comes before its TLS connection is up.
  await vi.waitFor(
    async () => {
      const { answered, output } = await radclient(venuePort, PACKETS.join('\n\n'), { seconds: 2 });
      expect(answered, output.slice(-1000)).toBe(true);
    },
    { timeout: 30_000 },
  );
  await foldInbox(live.ctx);
  await importFile(fromFile.ctx, { name: 'detail', path: join(freeRadius.folder, 'detail') });
  const [heard, read] = await Promise.all(
    [live, fromFile].map(async ({ t }) =>
      (await t.db.select().from(sessions).orderBy(sessions.sessionId)).map(
        ({ firstTrace, lastTrace, ...session }) => session,
      ),
    ),
  );
  expect(heard).toMatchObject([
    {
      partner: 'THEMOP',
      direction: 'outbound',
      subscriber: 'cui-1',
      offeredService: 'Gold',
      charge: '2.00',
      flags: 'signalled_rate',
    },
    {
      partner: 'THEMOP',
      direction: 'outbound',
      imsi: '001010000000002',
      chargingId: '4294967295',
      gateway: '192.0.2.1',
    },
    { partner: '', suspense: 'unknown_visited' },
  ]);
  expect(read).toEqual(heard);
});
