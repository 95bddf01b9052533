import { describe, expect, test } from 'vitest';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { inbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { extendNetwork } from '@/lib/contracts/partners/extend-network';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { startReading } from '@/lib/core/io/reading';
import { collect, sourceOfBytes } from '@/lib/core/io/source';
import { routeNai } from '@/lib/usage/suspense/route-nai';
import { suspenseList } from '@/lib/usage/suspense/suspense';
import { inspect } from '@/lib/workflows/importing/testing/files';
import { identify } from '@/lib/workflows/importing/identify/identify';
import { importFile } from '@/lib/workflows/importing/import-file';
import { decodeRecord } from '@/lib/workflows/listener/decode-record';
import { attribute } from './attribute';

const OPERATORS = [
  { wriCode: 'USUSUS', name: 'Us', nspId: '00B101', realms: ['us.example'], plmns: ['001-01'], wbaIds: ['US:US'] },
  { wriCode: 'MOBILE', name: 'Mobile', tadigCodes: ['DEUM1'], plmns: ['262-01', '310-260'] },
  {
    wriCode: 'VENUES',
    name: 'Venue',
    wbaIds: ['ACME:FI', 'TEST-OPERATOR1:GB'],
    realms: ['venue.example'],
    nasNames: ['ap-1'],
  },
  { wriCode: 'AIRPRT', name: 'Airport', wbaIds: ['ROAM.ACME:FI'], realms: ['nai.epc.mnc099.mcc999.3gppnetwork.org'] },
];
const OLD = OPERATORS.slice(0, 1)
  .map(({ plmns, wbaIds, ...rest }) => rest)
  .concat({ wriCode: 'VENUES', name: 'Venue', nspId: '00B201', realms: ['venue.example'] });

function whose(origin, listed = OPERATORS) {
  const operators = listed.map((operator) => operatorSchema.parse(operator));
  const found = attribute(
    { self: operators[0], operators: new Map(operators.map((each) => [each.wriCode, each])) },
    origin,
  );
  return found.cause ?? (found.partner ? `${found.direction} ${found.partner}` : found.kind);
}

describe('the visited network', () => {
  test.each([
    [{ operatorName: '4ACME:FI' }, 'outbound VENUES'],
    [{ operatorName: '4hall.acme:fi' }, 'outbound VENUES'],
    [{ operatorName: '4site.roam.ACME:FI' }, 'outbound AIRPRT'],
    [{ operatorName: '4NOTACME:FI' }, 'unknown_visited'],
    [{ operatorName: '1VEVTVC1PUEVSQVRPUjE6R0I.wballiance.com' }, 'outbound VENUES'],
    [{ operatorName: '1Venue.Example' }, 'outbound VENUES'],
    [{ operatorName: '0deum1' }, 'outbound MOBILE'],
    [{ operatorName: '226201' }, 'outbound MOBILE'],
    [{ operatorName: '3ICC' }, 'unknown_visited'],
    [{ operatorName: '4US:US', servingPlmn: '26201' }, 'not_roaming'],
    [{ operatorName: '4OTHER:DE', nasIdentifier: 'ap-1' }, 'unknown_visited'],
    [{ nspId: '00B101', operatorName: '4ACME:FI' }, 'not_roaming'],
    [{ servingPlmn: '310260', nasIdentifier: 'ap-1' }, 'outbound MOBILE'],
    [{ servingPlmn: '23201' }, 'unknown_visited'],
    [{ nasIdentifier: 'AP-1' }, 'outbound VENUES'],
    [{}, 'not_roaming'],
  ])('of %o is %s', (origin, expected) => expect(whose({ username: 'a@us.example', ...origin })).toBe(expected));
});

describe('the home network', () => {
  test.each([
    [{ username: '1@wlan.mnc001.mcc262.3gppnetwork.org' }, 'inbound MOBILE'],
    [{ username: '1@wlan.mnc260.mcc310.3gppnetwork.org' }, 'inbound MOBILE'],
    [{ username: '1@wlan.mnc002.mcc262.3gppnetwork.org' }, 'unknown_home'],
    [{ username: '6@nai.epc.mnc001.mcc262.3gppnetwork.org', imsi: '262011234567890' }, 'epc'],
    [{ username: '6@nai.epc.mnc099.mcc999.3gppnetwork.org' }, 'inbound AIRPRT'],
    [{ username: 'a@venue.example', imsi: '262011234567890' }, 'inbound VENUES'],
    [{ username: 'apn-user@internet', homePlmn: '26201' }, 'inbound MOBILE'],
    [{ imsi: '310260123456789' }, 'inbound MOBILE'],
    [{ imsi: '262011234567890' }, 'inbound MOBILE'],
    [{ imsi: '262021234567890' }, 'unknown_home'],
  ])('of %o is %s', (origin, expected) => expect(whose(origin)).toBe(expected));
});

test('an install that lists none of the new identifiers reads none of the new attributes', () => {
  expect(whose({ username: 'a@venue.example', operatorName: '4OTHER:DE', servingPlmn: '23201' }, OLD)).toBe(
    'inbound VENUES',
  );
  expect(whose({ username: 'a@us.example', operatorName: '1venue.example' }, OLD)).toBe('not_roaming');
  expect(whose({ username: '1@wlan.mnc001.mcc262.3gppnetwork.org' }, OLD)).toBe('epc');
});

test('a detail file in any spelling, a table and a packet give the same attributes', async () => {
  const expected = {
    operatorName: '4ACME:FI',
    imsi: '262011234567890',
    chargingId: '4294967295',
    gateway: '192.0.2.1',
    homePlmn: '26201',
    servingPlmn: '00101',
    signalledRate: 'EUR 1000',
  };
  const hex = (text) => `0x${Buffer.from(text).toString('hex')}`;
  const rate = '0x45555201000003e8';
  const values = ['"262011234567890"', '4294967295', '192.0.2.1', '"26201"', '"00101"', rate];
  const names = [
    '3GPP-IMSI',
    '3GPP-Charging-ID',
    '3GPP-GGSN-Address',
    '3GPP-IMSI-MCC-MNC',
    '3GPP-SGSN-MCC-MNC',
    'WBA-Linear-Volume-Rate',
  ];
  const numbered = [
    [10415, 1, hex(expected.imsi)],
    [10415, 2, '0xffffffff'],
    [10415, 7, '0xc0000201'],
    [10415, 8, hex('26201')],
    [10415, 18, hex('00101')],
    [14122, 15, rate],
  ];
  const detail = (lines) =>
    [
      'Acct-Status-Type = Stop',
      'Acct-Session-Id = "S"',
      'Operator-Name = "4ACME:FI"',
      ...lines,
      'Timestamp = 1791633600\n\n',
    ].join('\n\t');
  const table = (cells) =>
    `acctsessionid,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets,Operator-Name,${names}\nS,2026-10-10T12:00:00Z,1,1,1,4ACME:FI,${cells}\n`;
  const files = [
    detail(names.map((name, place) => `${name} = ${values[place]}`)),
    detail(
      names.map(
        (name, place) =>
          `Vendor-Specific.${name.replace('3GPP-', '3GPP.').replace('WBA-', 'WISPr.')} = ${values[place]}`,
      ),
    ),
    detail(numbered.map(([vendor, type, value]) => `Attr-26.${vendor}.${type} = ${value}`)),
    table(values.with(4, '101')),
    table(['262011234567890.0', '4294967295.0', '192.0.2.1', '26201.0', '101.0', rate]),
  ];
  for (const text of files)
    expect(await collect((await identify(sourceOfBytes('f', text), startReading())).read())).toMatchObject([expected]);

  const { notes } = await inspect(table(values.with(1, '4.29E+09')));
  expect(notes).toContain('A charging ID that is no whole number of 32 bits is left out (line 2).');

  const item = (type, value) => Buffer.from([type, value.length + 2, ...value]);
  const ofVendor = ([vendor, type, value]) =>
    item(26, [0, 0, vendor >> 8, vendor & 255, ...item(type, Buffer.from(value.slice(2), 'hex'))]);
  const packet = Buffer.concat([
    Buffer.alloc(20),
    item(40, [0, 0, 0, 2]),
    item(44, Buffer.from('S')),
    item(126, Buffer.from('4ACME:FI')),
    ...numbered.map(ofVendor),
  ]);
  expect(decodeRecord(packet, 1791633600)).toMatchObject(expected);
});

test('an unknown operator waits with its cure, and is taken up once somebody has that ID', async () => {
  const given = setup();
  given.operators[0].wbaIds = ['US:US'];
  const s = await scenario(given);
  await s.ingest(
    inbound('A', { username: 'b@us.example', operatorName: '4hall.NEW:DE' }),
    inbound('B', { username: '1@wlan.mnc007.mcc262.3gppnetwork.org' }),
  );
  const waiting = async () =>
    (await suspenseList(s.ctx).rows()).map(({ explanation, cure }) => [explanation, cure.href]);
  expect(await waiting()).toEqual([
    ['No operator has the WBA ID HALL.NEW:DE.', '/partners/new?wbaId=HALL.NEW%3ADE'],
    ['No operator has the PLMN 262-07.', '/partners/new?plmn=262-07'],
  ]);
  await extendNetwork(s.ctx, { wriCode: 'THEMOP', wbaId: 'new:de', plmn: '262 07' });
  await refreshBooks(s.ctx);
  expect(await waiting()).toEqual([]);
  await expect(extendNetwork(s.ctx, { wriCode: 'USUSUS', plmn: '262-007' })).rejects.toThrow(
    'cannot have the PLMN 262-007: it belongs to Them',
  );
  expect(await routeNai(s.ctx, 'b@us.example', '4hall.NEW:DE')).toMatchObject({
    verdict: 'billed',
    notes: ['The WBA ID HALL.NEW:DE names Them.', 'Them bills us for its sessions, and we check that.'],
  });
  expect(await routeNai(s.ctx, '262071234567890')).toMatchObject({ verdict: 'billed', title: 'A subscriber of Them' });
});

test('listing the first ID takes back an unbilled session that was taken for one on our network', async () => {
  const s = await scenario();
  await s.ingest(inbound('A', { operatorName: '4ELSE:DE' }), inbound('B'));
  await extendNetwork(s.ctx, { wriCode: 'USUSUS', wbaId: 'US:US' });
  expect((await s.clear('2026-10-10'))[0].sessions).toBe(1);
});

test('operators without an NSP ID or a user name are billed by X5, and a signalled price that differs is flagged', async () => {
  const given = setup([version({ kilobyte: 1024 })]);
  given.operators = given.operators.map(({ nspId, napIds, ...rest }, place) => ({ ...rest, plmns: [`999-0${place}`] }));
  const [us, them] = [await scenario(given), await scenario({ ...given, self: 'THEMOP' })];
  const records = () =>
    ['EUR 976563', 'EUR 976000', 'USD 976563'].map((signalledRate, id) =>
      inbound(`S${id}`, {
        username: undefined,
        mac: undefined,
        imsi: '999010000000001',
        servingPlmn: '99900',
        signalledRate,
      }),
    );
  expect((await us.ingest(...records())).flagged).toBe(2);
  await them.ingest(...records());
  const [file] = await us.clear('2026-10-10');
  expect((await importFile(them.ctx, { name: file.name, bytes: await us.xml(file) })).message).toBe(
    '3 sessions for 3.30 EUR. All agree with our records.',
  );
});
