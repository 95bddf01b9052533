import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { isRoot } from '@/db/embedded/processes';
import { SECRET_PLACEHOLDER } from '@/lib/contracts/agreements/export/config-text';
import { swanctlConf } from '@/lib/contracts/agreements/export/swanctl';
import { IPSEC_PRESETS } from '@/lib/contracts/agreements/terms/ipsec';
import { termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { scratchFolder } from '../support/scratch-folder';
import { linkHosts, type Host } from './servers/hosts';
import { startServer } from './servers/process';

// Addresses from the ranges kept for documentation, which exist only on the test's own two hosts.
const SITES = {
  USAAUR: { ipsecPeer: '192.0.2.1', ipsecNetworks: ['198.51.100.0/26', '198.51.100.128/26'] },
  JPNHIK: { ipsecPeer: '192.0.2.2', ipsecNetworks: ['203.0.113.0/26', '203.0.113.128/26'] },
};
const network = { iotCurrency: 'EUR', tariffs: [{ chargeType: 'Session', price: '1' }] };
const operator = (wriCode: string) =>
  operatorSchema.parse({ wriCode, name: wriCode, nspId: '00A101', realms: [`${wriCode}.example`] });
const machineIn = (range: string) => range.replace(/(\d+)\/26/, (_, first) => String(Number(first) + 1));

/** ESP is done in user space, which needs nothing of the kernel but a tunnel device. */
const DAEMON_CONF = `charon {
  load = random nonce openssl aes sha1 sha2 hmac xcbc gcm kdf kernel-libipsec kernel-netlink socket-default vici
  filelog {
    stderr {
      default = 1
    }
  }
}
`;

async function startStrongSwan(host: Host, conf: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'strongswan.conf'), DAEMON_CONF);
  writeFileSync(join(folder, 'swanctl.conf'), conf.replaceAll(SECRET_PLACEHOLDER, 'a key that only this test uses'));
  const daemon = [...host.enter, 'env', `STRONGSWAN_CONF=${folder}/strongswan.conf`, '/usr/lib/ipsec/charon'];
  onTestFinished(await startServer(daemon, (output) => output.includes('worker threads')));
  expect(host.run('swanctl', '--load-all', '--file', join(folder, 'swanctl.conf'))).toContain(
    'successfully loaded 1 connections',
  );
}

test.runIf(isRoot).each(Object.keys(IPSEC_PRESETS))('the %s profile joins every pair of networks', async (preset) => {
  const terms = termsSchema.parse({
    effectiveFrom: '2026-01-01',
    paymentCurrency: 'EUR',
    networks: { USAAUR: network, JPNHIK: network },
    technical: { ipsec: IPSEC_PRESETS[preset], sites: SITES },
  });
  const codes = Object.keys(SITES);
  const hosts = await linkHosts([`${SITES.USAAUR.ipsecPeer}/24`], [`${SITES.JPNHIK.ipsecPeer}/24`]);
  for (const [index, host] of hosts.entries()) {
    for (const range of SITES[codes[index]].ipsecNetworks) host.addAddress(`${machineIn(range)}/32`, 'lo');
    const [self, partner] = [codes[index], codes[1 - index]].map(operator);
    await startStrongSwan(host, swanctlConf({ reference: 'RA-1', self, partners: [partner], terms }));
  }
  const [us] = hosts;
  const children = [...us.run('swanctl', '--list-conns').matchAll(/^ {2}(\S+): TUNNEL/gm)].map(([, name]) => name);
  for (const child of children) us.run('swanctl', '--initiate', '--child', child, '--timeout', '30');

  // The hosts have no route to each other's networks but the tunnel.
  for (const from of SITES.USAAUR.ipsecNetworks.map(machineIn))
    for (const to of SITES.JPNHIK.ipsecNetworks.map(machineIn))
      expect(us.run('ping', '-c', '1', '-w', '10', '-I', from, to)).toContain('1 received');
  expect(children).toHaveLength(IPSEC_PRESETS[preset].ike.version === 1 ? 4 : 1);
});
