import { expect, test } from 'vitest';
import { validate } from '@/lib/core/errors/refusal';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { swanctlConf } from '@/lib/contracts/agreements/export/swanctl';
import { IPSEC_PRESETS, ipsecSchema, ipsecWarning } from './ipsec';
import { assessReadiness } from '@/lib/contracts/agreements/service/readiness';
import { mobilityOutcome, s2aMode } from './technical';
import { termsSchema } from './terms';

const network = { iotCurrency: 'EUR', tariffs: [{ chargeType: 'Session', price: '1' }] };
const termsWith = (technical) =>
  validate(termsSchema, {
    effectiveFrom: '2026-01-01',
    paymentCurrency: 'EUR',
    networks: { USUSUS: network, THEMOP: network },
    technical,
  });
const operator = (wriCode, name) => operatorSchema.parse({ wriCode, name, nspId: '000001', realms: ['a.example'] });
const parties = [operator('USUSUS', 'Us'), operator('THEMOP', 'Them')];
const assess = (technical, facts = {}) => {
  const known = { otherPools: [], testFilesWith: [], accountingFrom: [], tests: [], ...facts };
  const items = assessReadiness({ parties, terms: termsWith(technical), ...known });
  return Object.fromEntries(items.map(({ id, state, detail }) => [id, `${state}: ${detail}`]));
};

test('IPsec below the minimum is refused, and the minimum is called weak', () => {
  const { minimum, recommended, modern } = IPSEC_PRESETS;
  for (const weaker of [{ dhGroup: 1 }, { encryption: 'des-cbc' }, { integrity: 'hmac-md5-96' }])
    expect(() => validate(ipsecSchema, { ...minimum, ike: { ...minimum.ike, ...weaker } })).toThrow(
      'below the minimum',
    );
  expect(ipsecWarning(validate(ipsecSchema, minimum))).toMatch(/Group 2.*3DES.*SHA-1/);
  expect([recommended, modern].map((preset) => ipsecWarning(validate(ipsecSchema, preset)))).toEqual([
    undefined,
    undefined,
  ]);
});

test('mobility follows Table 3, and S2a its selection rule', () => {
  const networks = [['CMIP'], ['PMIP'], ['CMIP', 'PMIP']] as ('CMIP' | 'PMIP')[][];
  expect(networks.map((modes) => mobilityOutcome('MIP', modes))).toEqual(['CMIP', 'PMIP', 'CMIP']);
  expect(networks.map((modes) => mobilityOutcome('Simple IP', modes))).toEqual([null, 'PMIP', 'PMIP']);
  expect([true, false].map((hssAllowsPmip6) => s2aMode({ s2a: ['CMIP4', 'PMIP6'], hssAllowsPmip6 }))).toEqual([
    'PMIP6',
    'CMIP4',
  ]);
});

test('a QoS profile needs the parameters of its schedule type, and a default must exist', () => {
  expect(() => termsWith({ qosProfiles: [{ name: 'Voice', schedule: 'UGS', minReservedKbps: 64 }] })).toThrow(
    'maxLatencyMs',
  );
  expect(() => termsWith({ defaultQosProfile: 'Absent' })).toThrow('Choose one of the QoS profiles');
});

test('the checklist has every recommendation, and tells what the data can tell', () => {
  const site = (addressPools, bands) => ({ addressPools, bands, devices: ['Simple IP'] });
  const bad = assess({
    mobility: ['CMIP'],
    sites: { USUSUS: site(['10.0.0.0/8'], ['3.3-3.4 GHz']), THEMOP: site(['10.2.0.0/16'], ['3.4-3.8 GHz']) },
  });
  expect(Object.keys(bad).filter((id) => id.startsWith('RG'))).toEqual(
    Array.from({ length: 28 }, (_, n) => `RG-${n + 1}`),
  );
  expect(bad).toMatchObject({
    'RG-15': 'failed: There is no default QoS profile.',
    'RG-18': 'failed: 10.0.0.0/8 (Us) overlaps 10.2.0.0/16 (Them).',
    'RG-23': 'failed: No acknowledged test file for Them.',
    'RG-25': 'failed: No band in common with Them.',
    'Table 3': 'failed: Simple IP devices get no mobility anchored in the core.',
  });
  const sites = {
    USUSUS: site(['10.1.0.0/16', '2001:db8::/48'], ['2.3-2.4 GHz']),
    THEMOP: site(['10.2.0.0/16'], ['2.305-2.360 GHz']),
  };
  const good = assess({ mobility: ['PMIP'], sites }, { testFilesWith: ['THEMOP'] });
  for (const id of ['RG-18', 'RG-23', 'RG-25', 'Table 3']) expect(good[id]).toMatch(/^met/);
  expect(assess({ sites }, { otherPools: [{ operator: 'Third', range: '10.2.3.0/24' }] })['RG-18']).toContain(
    '(Third)',
  );
});

test('the strongSwan connection holds the profile, and a name stays in its comment', () => {
  const terms = termsWith({
    ipsec: IPSEC_PRESETS.modern,
    sites: { USUSUS: { ipsecPeer: '192.0.2.1' }, THEMOP: { ipsecPeer: 'vpn.them.example' } },
  });
  const write = (name) =>
    swanctlConf({ reference: name, self: parties[0], partners: [operator('THEMOP', name)], terms });
  const settings = (text) => text.split(/\r|\n/).filter((line) => !line.trim().startsWith('#'));
  expect(settings(write('a"\n}\r\ninclude other.conf\n{'))).toEqual(settings(write('Plain')));
  expect(settings(write('Plain')).map((line) => line.trim())).toEqual(
    expect.arrayContaining([
      'proposals = aes256gcm16-prfsha384-ecp384',
      'esp_proposals = aes256gcm16-ecp384',
      'remote_addrs = vpn.them.example',
      'life_time = 28800s',
    ]),
  );
  expect(() => termsWith({ sites: { THEMOP: { ipsecPeer: 'a.example\n}' } } })).toThrow('Give a host name');
});

test('IKEv1 gets a child for each pair of networks of one family', () => {
  const sites = {
    USUSUS: { ipsecPeer: '192.0.2.1', ipsecNetworks: ['10.1.0.0/16', '10.2.0.0/16', '2001:db8:1::/48'] },
    THEMOP: { ipsecPeer: '192.0.2.2', ipsecNetworks: ['10.9.0.0/16', '2001:db8:9::/48'] },
  };
  const terms = termsWith({ ipsec: IPSEC_PRESETS.minimum, sites });
  const conf = swanctlConf({ reference: 'RA-1', self: parties[0], partners: [parties[1]], terms });
  expect([...conf.matchAll(/local_ts = (.*)\s+remote_ts = (.*)/g)].map((match) => match.slice(1))).toEqual([
    ['10.1.0.0/16', '10.9.0.0/16'],
    ['10.2.0.0/16', '10.9.0.0/16'],
    ['2001:db8:1::/48', '2001:db8:9::/48'],
  ]);
});
