import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { NETWORK, setup, version } from '@/lib/clearing/testing/scenario';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { excludeByRule, excludeDays, liftExclusion } from './exclude';
import { exclusionList } from './list-exclusions';
import { moveNetwork } from './move-network';
import { desk, detail } from './testing/desk';

test.for([
  ['subscriber', 'Probe@test.them.example'],
  ['realm', 'TEST.them.example'],
  ['nas', '192.0.2.9'],
])('a rule on a %s holds for stored and later sessions, until it is lifted', async ([kind, value]) => {
  const json = setup();
  json.operators[1].realms.push('test.them.example');
  const d = await desk(json);
  const probe = (id) => ({
    id,
    user: 'probe@test.them.example',
    megabytes: 10,
    more: { 'NAS-IP-Address': '192.0.2.9' },
  });
  await d.bring(detail({ id: 'A' }, probe('P1')));
  expect((await d.act(excludeByRule({ kind, value }))).moves).toEqual(['inbound THEMOP -11']);
  await expect(d.act(excludeByRule({ kind, value }))).rejects.toThrow('excludes that already');
  expect((await d.bring(detail(probe('P2')))).message).toContain('Excluded from billing: 1.');
  await d.clear('2026-10-10');
  expect(await d.receivable()).toBe('1.10');

  const [{ id, sessions }] = await exclusionList(d.ctx).rows();
  expect(sessions).toBe(2);
  await d.act(liftExclusion(id));
  await d.clear('2026-10-11');
  expect(await d.receivable()).toBe('23.10');
  await d.verify();
});

test('billed sessions are refunded when excluded, stay excluded when they come again, and are owed again when it is lifted', async () => {
  const d = await desk();
  const file = detail({ id: 'A' }, { id: 'B', megabytes: 10, end: '2026-10-09T12:00:00' });
  await d.bring(file);
  await d.clear('2026-10-10');
  await expect(d.act(excludeDays({ from: '2026-10-01', to: '2026-10-08' }))).rejects.toThrow('No session');
  await d.act(excludeDays({ from: '2026-10-09', to: '2026-10-09', partner: 'THEMOP' }));
  await d.post();
  await d.bring(file);
  expect([await d.sessions(), await d.receivable()]).toEqual([['A THEMOP 1'], '1.10']);

  await d.act(liftExclusion((await exclusionList(d.ctx).rows())[0].id));
  await d.post();
  expect(await d.clear('2026-10-11')).toMatchObject([{ sessions: 0 }]);
  expect(await d.receivable()).toBe('12.10');
  await d.verify();
});

function twoPartners(realmAt = 1) {
  const json = setup();
  json.operators.push({
    wriCode: 'OTHERS',
    name: 'Others',
    nspId: '00B301',
    napIds: ['00B302'],
    realms: ['others.example'],
  });
  json.operators[realmAt].realms.push('brand.example');
  const versions = [version({ networks: { USUSUS: NETWORK, OTHERS: NETWORK } })];
  json.agreements.push({ ...json.agreements[0], reference: 'RA-2', parties: ['USUSUS', 'OTHERS'], versions });
  return json;
}

async function billedAndUnbilled() {
  const d = await desk(twoPartners());
  await d.bring(detail({ id: 'A', user: 'a@brand.example' }));
  await d.clear('2026-10-10');
  await d.bring(detail({ id: 'B', user: 'a@brand.example', megabytes: 10, end: '2026-10-11T12:00:00' }));
  return d;
}

test('unbilled sessions follow a realm that moves, and billed ones if it was listed wrongly', async () => {
  const d = await billedAndUnbilled();
  const move = { kind: 'realm', value: 'brand.example', to: 'OTHERS' };
  expect((await d.act(moveNetwork(move))).moves).toEqual(['inbound OTHERS 11', 'inbound THEMOP -11']);
  expect(await d.sessions()).toEqual(['A THEMOP 1', 'B OTHERS 10']);
  await expect(d.act(moveNetwork({ ...move, value: 'them.example' }))).rejects.toThrow('only realm of Them');

  await d.act(moveNetwork({ ...move, wasMistake: true }));
  await d.post();
  await d.clear('2026-10-11');
  expect([await d.sessions(), await d.receivable()]).toEqual([['A OTHERS 1', 'B OTHERS 10'], '12.10,0.00']);
  await d.verify();
});

test('they follow a set-up file that moves the realm too', async () => {
  const d = await billedAndUnbilled();
  await importSetup(d.ctx, twoPartners(2));
  await refreshBooks(d.ctx);
  expect(await d.sessions()).toEqual(['A THEMOP 1', 'B OTHERS 10']);
});

test('sessions follow a NAS to another partner, and back', async () => {
  const json = twoPartners();
  json.operators[1].nasNames = ['nas1'];
  const d = await desk(json);
  await d.bring(detail({ id: 'A', user: 'b@us.example' }));
  for (const to of ['OTHERS', 'USUSUS', 'THEMOP']) {
    await d.act(moveNetwork({ kind: 'nas', value: 'NAS1', to }));
    expect(await d.column(sql`select partner, direction from sessions`)).toEqual(
      to === 'USUSUS' ? [] : [`${to} outbound`],
    );
  }
  await d.verify();
});
