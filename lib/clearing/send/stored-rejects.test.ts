import { expect, test } from 'vitest';
import { NOON } from '@/lib/usage/accounting/testing/records';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { SessionXml } from '@/lib/clearing/formats/wri/session-xml';

function xmlOf(rejects) {
  const xml = new SessionXml();
  for (const reject of rejects) xml.reject(reject);
  return xml.take();
}

test('stored rejects are written with every field, and with our own record', async () => {
  const s = await scenario();
  const odd = {
    cui: 'é<&>\r\u0001中😀',
    download: 9e9,
    time: NOON - 43_000,
    terminationCause: 1,
    baseStationId: '00B202',
  };
  const bare = { nasIdentifier: undefined, mac: undefined };
  await s.ingest(outbound('A&', odd), outbound('fine'));
  const dear = { ...billed('A&', odd, '2'), location: 'Zürich' };
  const file = await s.receive(1, [dear, billed('fine'), billed('B', bare)]);
  const xml = xmlOf([
    {
      code: 'WRONG_RATE',
      detail: 'Charged 18000.00; the agreed tariff gives 9000.00.',
      recordNumber: 1,
      expectedAmount: '9900.00',
      session: dear,
      homeSession: billed('A&', odd),
    },
    {
      code: 'UNKNOWN_SESSION',
      detail: 'We have no record of this session.',
      recordNumber: 3,
      expectedAmount: '0.00',
      session: billed('B', bare),
    },
  ]);
  const answer = await s.xml(await releaseAnswer(s.ctx, file.id));
  expect(answer).toContain(`</Header>\n${xml}  <Trailer>`);
  expect(answer).toContain('<SubscriberIdentity>é&lt;&amp;&gt;&#13;\ufffd中😀<');
  expect(answer).toMatch(/Rejected>2<.*<TotalCharges>18001\.00<.*<TotalTaxes>1800\.10</s);
});

test('rejects that take several reads are each listed once, in order', async () => {
  const s = await scenario();
  const numbers = Array.from({ length: 12_001 }, (_, n) => n + 1);
  const file = await s.receive(
    1,
    numbers.map((n) => billed(`M${n}`)),
  );
  const answer = await s.xml(await releaseAnswer(s.ctx, file.id));
  const listed = [...answer.matchAll(/<RecordNumber>(\d+)<.*\n.*?<MultiSessionID>M(\d+)</g)];
  expect(listed.map(([, record, id]) => `${record} ${id}`)).toEqual(numbers.map((n) => `${n} ${n}`));
  expect(answer).toContain('<TotalCharges>12001.00<');
});

const shuffle = (n, count) => (n * 7919) % count;
test.each([
  ['in order of time', 40, (n) => n, 1],
  ['newest first', 40, (n) => -n, 1],
  ['mostly right', 40, (n) => n, 10],
  ['long and in no order', 9000, shuffle, 1],
])('each reject has our own record when the file is %s', async (_, count, place, faultyEvery) => {
  const s = await scenario();
  const sessions = Array.from({ length: count }, (_, n) => {
    const ours = { time: NOON + place(n, count) * 4, download: (n + 1) * 1e6, mac: n % 3 ? '02000000000A' : undefined };
    const theirs = { ...ours, mac: '02000000000A', time: ours.time + (n % 5 ? 0 : 2) };
    return { id: `M${n}`, ours, theirs, faulty: n % faultyEvery === 0, recordNumber: n + 1 };
  });
  await s.ingest(...sessions.map(({ id, ours }) => outbound(id, ours)));
  const file = await s.receive(
    1,
    sessions.map(({ id, theirs, faulty }) => billed(id, theirs, faulty ? '2' : '1')),
  );
  const homeSessions = (xml) => String(xml).match(/<HomeSession>.*?<\/HomeSession>/gs);
  const xml = xmlOf(
    sessions
      .filter(({ faulty }) => faulty)
      .map(({ id, ours, recordNumber }) => ({ recordNumber, session: billed(id), homeSession: billed(id, ours) })),
  );
  const found = homeSessions(await s.xml(await releaseAnswer(s.ctx, file.id)));
  expect(found).toHaveLength(count / faultyEvery);
  expect(found).toEqual(homeSessions(xml));
});
