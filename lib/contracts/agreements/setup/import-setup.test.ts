import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { auditLog, staleMarks } from '@/db/schema/core';
import { createTestDatabase } from '@/db/testing/database';
import { decideBankChange, listPendingBankChanges } from '@/lib/contracts/partners/bank-changes';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { setUpOperator } from '@/lib/contracts/partners/set-up-operator';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { importSetup } from './import-setup';
import { loadContracts } from '../load-contracts';

const setup = () => JSON.parse(readFileSync('e2e/fixtures/month/setup.json', 'utf8'));
let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => {
  t = await createTestDatabase();
});
afterEach(() => t.close());

test('a set-up gives each partner its contract, and a second import changes nothing', async () => {
  expect(await importSetup(t.ctx(), setup())).toMatchObject({ operators: 4, agreements: 3, barred: 1, warnings: [] });
  const contracts = await loadContracts(t.db);
  const price = (day: string) => termsInForce(contracts.get('JPNHIK'), 'outbound', day)?.outbound?.tariffs[0].price;
  expect(['2025-12-31', '2026-10-29', '2026-10-30'].map(price)).toEqual([undefined, '2.50', '1.80']);
  expect(termsInForce(contracts.get('KORHAN'), 'outbound', '2026-10-30')).toBeUndefined();
  expect(await loadBarred(t.db)).toEqual([{ subscriber: 'cui-barred-1', since: 1790812800, until: null }]);

  const writes = async () => [await t.db.$count(auditLog), await t.db.$count(staleMarks)];
  const before = await writes();
  expect(await importSetup(t.ctx(), setup())).toMatchObject({ changed: false, warnings: [] });
  expect(await writes()).toEqual(before);
});

test('a partner loads the same file with only self changed', async () => {
  const result = await importSetup(t.ctx(), { ...setup(), self: 'KORHAN' });
  expect(result.warnings).toEqual(['Left out, as KORHAN is no party: RA-2026-001, RA-2026-002.']);
  const contracts = await loadContracts(t.db);
  expect([...contracts.keys()]).toEqual(['USAAUR']);
  expect(contracts.get('USAAUR')?.versions.inbound[0]).toMatchObject({
    inbound: undefined,
    outbound: { iotCurrency: 'USD' },
  });
});

test('it completes an operator that was set up by hand, and refuses the file of another', async () => {
  await setUpOperator(t.ctx(), { wriCode: 'usaaur', name: 'Us', nspId: '310-26', realms: ['a.example'], taxId: '77' });
  await importSetup(t.ctx(), setup());
  expect((await loadDirectory(t.db)).self).toMatchObject({ nspId: '00A101', taxId: '77', bank: { bic: 'EXAMUS33' } });
  await expect(importSetup(t.ctx(), { ...setup(), self: 'JPNHIK' })).rejects.toThrow('this install serves USAAUR');
});

test('a fault names its place and leaves nothing', async () => {
  const floats = setup();
  floats.agreements[0].versions[0].networks.USAAUR.tariffs[0].price = 0.02;
  await expect(importSetup(t.ctx(), floats)).rejects.toThrow('agreements.0.versions.0.networks.USAAUR.tariffs.0.price');
  const midMonth = setup();
  midMonth.agreements[0].versions[1].fileCurrency = 'USD';
  await expect(importSetup(t.ctx(), midMonth)).rejects.toThrow('only on the first of a month');
  const shared = setup();
  shared.operators[2].realms.push('HIKARI.example');
  await expect(importSetup(t.ctx(), shared)).rejects.toThrow('belongs to Hikari Air');
  await expect(loadDirectory(t.db)).rejects.toThrow('No operator is set up');
});

test('a signed version cannot be altered by a file, and a misspelt key is reported', async () => {
  await importSetup(t.ctx(), setup());
  const altered = setup();
  altered.agreements[2].versions[0].networks.USAAUR.tariffs[0].price = '9';
  await expect(importSetup(t.ctx(), altered)).rejects.toThrow('A signed version never changes');
  expect((await importSetup(t.ctx(), { ...setup(), bared: [] })).warnings).toEqual(['Ignored unknown keys: bared.']);
});

test('a changed bank account waits for a second person', async () => {
  const user = (userId: number) => ({ ...t.ctx('manager'), actor: { ...t.ctx('manager').actor, userId } });
  const account = async () => (await loadDirectory(t.db)).operators.get('JPNHIK')?.bank.account;
  await importSetup(user(1), setup());
  const changed = setup();
  changed.operators[1].bank.account = '7654321';
  await importSetup(user(1), changed);
  await importSetup(user(1), changed);
  const pending = await listPendingBankChanges(user(1));
  expect(pending).toHaveLength(1);
  await expect(decideBankChange(user(1), { id: pending[0].id, approve: true })).rejects.toThrow('second person');
  expect(await account()).toBe('1234567');
  await decideBankChange(user(2), { id: pending[0].id, approve: true });
  expect(await account()).toBe('7654321');
});

test('finance and partners cannot import a set-up', async () => {
  for (const ctx of [t.ctx('finance'), t.ctx('partner', 'JPNHIK')])
    await expect(importSetup(ctx, setup())).rejects.toThrow('Your role does not allow this');
});
