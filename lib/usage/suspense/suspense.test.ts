import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { inbound, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { barSubscriber, liftBar, loadBarred } from '@/lib/contracts/partners/barred';
import { extendNetwork } from '@/lib/contracts/partners/extend-network';
import { savePartner } from '@/lib/contracts/partners/save-partner';
import { enterRate } from '@/lib/contracts/rates/import-rates';
import { listPegs } from '@/lib/contracts/rates/list-pegs';
import { epochOf } from '@/lib/core/time/calendar';
import { listPegsWithAwaited } from './missing-pegs';
import { routeNai } from './route-nai';
import { countQueue, suspenseList } from './suspense';

test('each waiting session names its cause and its cure, and leaves once that is mended', async () => {
  const s = await scenario(setup([version({}, { iotCurrency: 'USD' })]));
  const time = epochOf('2026-10-10T12:00:00Z');
  await s.ingest(
    inbound('a', { time }),
    inbound('b', { time, username: 'x@new.example' }),
    outbound('c', { time, nspId: '00FFFF' }),
  );
  const cures = async () => (await suspenseList(s.ctx).rows()).map(({ cause, cure }) => `${cause} ${cure?.href}`);
  expect(await cures()).toEqual([
    'No exchange rate /rates?period=2026-10',
    'Unknown realm /partners/new?realm=new.example',
    'Unknown network /partners/new?nspId=00FFFF',
  ]);
  const exported = await text(suspenseList(s.ctx).export({ q: 'NEW.example' }).body);
  expect(exported.trim().split('\r\n').slice(1)).toEqual([expect.stringMatching(/^b,/)]);
  expect(await listPegs(s.ctx, '2026-10')).toMatchObject([{ base: 'EUR', quote: 'USD', state: 'missing' }]);

  await enterRate(s.ctx, { date: '2026-09-23', base: 'EUR', quote: 'USD', rate: '1.1' });
  await savePartner(s.ctx, { wriCode: 'NEWNEW', name: 'New', nspId: '00FFFF', realms: ['new.example'] }, 'add');
  await refreshBooks(s.ctx);
  expect(await cures()).toEqual(Array(2).fill('No agreement /agreements/new?partner=NEWNEW&from=2026-10-10'));
  await expect(countQueue(s.t.ctx('partner', 'THEMOP'))).rejects.toThrow('Your role');
});

test('an NAI is routed by its home realm, and a bar shows until it is lifted', async () => {
  const { ctx, t } = await scenario();
  expect(await routeNai(ctx, '{am=1}hub.example!THEM.example!u@us.example')).toMatchObject({
    verdict: 'billed',
    user: 'u',
    hops: [{ realm: 'us.example', owner: 'Us' }, { realm: 'hub.example' }, { realm: 'them.example', owner: 'Them' }],
  });
  expect((await routeNai(ctx, 'u@nai.epc.mnc001.mcc001.3gppnetwork.org')).title).toBe('A 3GPP subscriber');
  expect((await routeNai(ctx, 'u')).verdict).toBe('waits');

  expect(await barSubscriber(ctx, { subscriber: 'u@us.example', since: '2026-11-01' })).toBe('barred');
  expect(await barSubscriber(ctx, { subscriber: 'u@us.example' })).toBe('on record');
  expect((await routeNai(ctx, 'u@us.example')).notes[1]).toContain('It is barred');
  await liftBar(ctx, { id: 1 });
  expect((await loadBarred(t.db))[0].until).toBe(epochOf(ctx.now()));
  expect((await routeNai(ctx, 'u@us.example')).notes[1]).toContain('It may roam on Them');
});

test('the rates page lists the peg of a session that ran into a month with other terms', async () => {
  const s = await scenario(setup([version({}, { iotCurrency: 'USD' }), version({ effectiveFrom: '2026-10-01' })]));
  await s.ingest(inbound('a', { time: epochOf('2026-10-01T00:00:10Z'), sessionTime: 600 }));
  expect(await suspenseList(s.ctx).rows()).toMatchObject([
    { explanation: 'October 2026 needs the EUR/USD rate of 23 September 2026, or of the week before.' },
  ]);
  expect(await listPegsWithAwaited(s.ctx, '2026-10')).toMatchObject([
    { base: 'EUR', quote: 'USD', state: 'missing', pegDate: '2026-09-23' },
  ]);
});

test("a further realm or NAP ID goes to a partner on record, but not another's realm", async () => {
  const s = await scenario();
  const manager = s.t.ctx('manager');
  await s.ingest(
    inbound('a', { username: 'x@iot.them.example' }),
    outbound('b', { nspId: undefined, napId: '00ABCD' }),
  );
  expect(await countQueue(s.ctx)).toMatchObject({ unknown_home: 1, unknown_visited: 1 });
  await expect(extendNetwork(manager, { wriCode: 'THEMOP', realm: 'us.example' })).rejects.toThrow('belongs to Us');
  await expect(extendNetwork(manager, { wriCode: 'USUSUS', realm: 'x.example' })).rejects.toThrow('Your role');
  await extendNetwork(manager, { wriCode: 'THEMOP', realm: 'IOT.them.example' });
  await extendNetwork(manager, { wriCode: 'THEMOP', napId: '00abcd' });
  await refreshBooks(s.ctx);
  expect((await suspenseList(s.ctx).page()).total).toBe(0);
});
