import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clientsConf, proxyConf } from '@/lib/contracts/agreements/export/freeradius';
import { termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { operatorSchema } from '@/lib/contracts/partners/operator';

const AWKWARD = 'Night "Owl" ${unset} }\nclient stray {\n ipaddr = 192.0.2.99\n secret = stray\n}\\';
const network = { iotCurrency: 'EUR', tariffs: [{ chargeType: 'Session', price: '1' }] };
const operator = (wriCode: string, name: string, realms: string[]) =>
  operatorSchema.parse({ wriCode, name, nspId: '00A101', realms });

// Addresses from the ranges kept for documentation. `-C` only reads the configuration: it contacts nothing.
const source = {
  reference: AWKWARD,
  self: operator('USAAUR', 'Aurora', ['aurora.example']),
  partners: [
    operator('JPNHIK', AWKWARD, ['hikari.example', 'm.hikari.example']),
    operator('DEUNOR', 'Nordfunk Süd', ['nordfunk.example']),
  ],
  terms: termsSchema.parse({
    effectiveFrom: '2026-01-01',
    paymentCurrency: 'EUR',
    networks: { USAAUR: network, JPNHIK: network, DEUNOR: network },
    technical: {
      sites: {
        JPNHIK: { aaaServers: [{ host: '192.0.2.10' }, { host: '192.0.2.11', authPort: 1645, acctPort: 1646 }] },
        DEUNOR: { aaaServers: [{ host: '192.0.2.10' }, { host: '2001:db8::10' }] },
      },
    },
  }),
};

function checkWithFreeradius(proxy: string, clients: string) {
  const dir = mkdtempSync(join(tmpdir(), 'roamledger-raddb-'));
  try {
    writeFileSync(join(dir, 'proxy.conf'), proxy);
    writeFileSync(join(dir, 'clients.conf'), clients);
    const main = [
      ...['prefix', 'localstatedir', 'logdir', 'run_dir'].map((name) => `${name} = ${dir}`),
      'libdir = /usr/lib/freeradius',
      'proxy_requests = yes',
      '$INCLUDE proxy.conf',
      '$INCLUDE clients.conf',
      'modules {\n}',
      'server default {\nlisten {\ntype = auth\nipaddr = 127.0.0.1\nport = 0\n}\nauthorize {\n}\n}',
    ];
    writeFileSync(join(dir, 'radiusd.conf'), `${main.join('\n')}\n`);
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const run = spawnSync('freeradius', ['-C', '-X', '-d', dir], { encoding: 'utf8', env });
    if (run.error) throw run.error;
    return { status: run.status, output: run.stdout + run.stderr };
  } finally {
    rmSync(dir, { recursive: true });
  }
}

test('FreeRADIUS takes the generated entries, and a name adds none of its own', () => {
  const { status, output } = checkWithFreeradius(proxyConf(source), clientsConf(source));
  expect(output).toContain('Configuration appears to be OK');
  expect(status).toBe(0);
  const loaded = (kind: string) =>
    [...output.matchAll(new RegExp(`^ ${kind} (\\S+) \\{`, 'gm'))].map(([, name]) => name);
  expect(loaded('realm')).toEqual(['hikari.example', 'm.hikari.example', 'nordfunk.example']);
  expect(loaded('client')).toEqual(['JPNHIK_1', 'JPNHIK_2', 'DEUNOR_1']);
  expect(loaded('home_server')).toHaveLength(6);
});

test('the same check refuses entries that are broken', () => {
  const broken = proxyConf(source).replace('auth_pool = JPNHIK_auth', 'auth_pool = absent');
  expect(checkWithFreeradius(broken, clientsConf(source)).status).not.toBe(0);
});
