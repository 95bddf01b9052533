import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { on, sign } from '@/lib/workflows/amending/testing/amend';
import { inbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { getPolicy, setPolicy } from '@/lib/clearing/disputes/cases/policy';
import { importPartners } from '@/lib/workflows/importing/import-lists';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { isIsoCurrency } from '@/lib/core/money/currency';
import { saveExchange, savePartner } from '@/lib/contracts/partners/save-partner';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { enterRate, importRates } from '@/lib/contracts/rates/import-rates';
import { createAgreement } from '../create-agreement';
import { saveDraft, startAmendment } from '../edit-draft';
import { exportOwnSetup } from '@/lib/contracts/agreements/export/export-setup';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';

const agreementId = 1;
const them = setup().operators[1];
const rate = (quote, value = '2') => ({ date: '2026-09-23', base: 'EUR', quote, rate: value });
const invoice = { partner: 'THEMOP', number: '1', period: '2026-10', issueDate: '2026-11-01', subtotal: '1' };
const statement = (currency) => ({
  kind: 'table',
  warnings: [],
  entries: [{ date: '2026-11-01', amount: '5', currency, reference: '' }],
});

test("the SDR and the withdrawn currencies of the ECB's history are currencies", () => {
  expect(
    'XDR EUR JPY CYP EEK LTL LVL MTL ROL SIT SKK TRL HRK BGN'.split(' ').filter((code) => !isIsoCurrency(code)),
  ).toEqual([]);
  expect(['EUE', 'SDR', 'XXX', 'eur', 'EURO', ''].filter(isIsoCurrency)).toEqual([]);
});

test('EUE is refused wherever a currency is entered or imported', async () => {
  const { ctx } = await scenario();
  await startAmendment(ctx, { agreementId, effectiveFrom: '2026-12-01' });
  const typo = version({ effectiveFrom: '2026-12-01' }, { iotCurrency: 'eue' });
  const start = { reference: 'RA-2', shape: 'inbound', partners: ['THEMOP'], effectiveFrom: '2027-01-01' };
  const attempts = {
    'currency: ': () => createAgreement(ctx, { ...start, currency: 'EUE' }),
    'networks.USUSUS.iotCurrency: ': () => saveDraft(ctx, { agreementId }, typo),
    'RA-1, version of 2026-12-01, paymentCurrency: ': () =>
      importSetup(ctx, setup([version(), version({ effectiveFrom: '2026-12-01', paymentCurrency: 'EUE' })])),
    'EUR/EUE of 2026-09-23: ': () => importRates(ctx, [rate('CYP'), rate('EUE')], 'A file'),
    'The entry of 2026-11-01 for 5: ': () => importStatement(ctx, statement('EUE'), 'A file'),
    '': () => enterPartnerInvoice(ctx, { ...invoice, currency: 'EUE' }),
  };
  for (const [place, attempt] of Object.entries(attempts))
    await expect(attempt()).rejects.toThrow(`${place}EUE is not an ISO 4217 currency`);
  await expect(setPolicy(ctx, { ...(await getPolicy(ctx)), limitsByCurrency: { EUE: '5' } })).rejects.toThrow(
    'ISO 4217',
  );
  expect(await importRates(ctx, [rate('CYP')], 'A file')).toMatchObject({ added: 1 });
});

test('a country is checked in forms, lists and set-up files', async () => {
  const { ctx } = await scenario();
  const wrong = { ...them, country: 'UK' };
  const message = 'THEMOP: UK is not an ISO 3166 country. Did you mean GB?';
  await expect(savePartner(ctx, wrong, 'change')).rejects.toThrow(message);
  await expect(importPartners(ctx, [{ line: 2, partner: wrong }])).rejects.toThrow(`Line 2: ${message}`);
  await expect(importSetup(ctx, { ...setup(), operators: [setup().operators[0], wrong] })).rejects.toThrow(message);
  await expect(saveExchange(ctx, { wriCode: 'HUBHUB', name: 'Hub', country: 'QQ' }, 'add')).rejects.toThrow(
    'such as DE',
  );
  expect(await savePartner(ctx, { ...them, country: 'xk' }, 'change')).toMatchObject({ outcome: 'changed' });
});

test('a stored currency or country that is on no list can still be used and corrected', async () => {
  const s = await scenario(setup([version({}, { iotCurrency: 'USD' })]));
  await s.t.db.execute(sql`
    alter table agreement_versions disable trigger signed_version_never_changes;
    update agreement_versions set terms = replace(terms::text, 'USD', 'EUE')::jsonb;
    update operators set profile = profile || '{"country": "UK"}' where wri_code = 'THEMOP';
    insert into exchange_rates (date, base, quote, rate, source) values ('2026-09-23', 'EUR', 'QQQ', 1, 'A file')`);
  expect(await importSetup(s.ctx, await exportOwnSetup(s.ctx))).toMatchObject({ changed: false });
  await savePartner(s.ctx, { ...them, name: 'Renamed', country: 'UK' }, 'change');
  expect(await enterRate(s.ctx, rate('QQQ', '3'))).toMatchObject({ changed: 1 });
  await enterRate(s.ctx, rate('EUE'));
  await s.ingest(inbound('a', on('2026-10-10')));
  await s.clear('2026-10-10');
  expect(await s.position('inbound')).toMatchObject({ owed: '0.55' });

  const effectiveFrom = '2026-11-01';
  await startAmendment(s.ctx, { agreementId, effectiveFrom });
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom, noticeDays: 9 }, { iotCurrency: 'EUE' }));
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom }));
  await sign(s);
  await s.ingest(inbound('b', on('2026-11-02')));
  await s.clear('2026-11-02');
  expect(await s.position('inbound')).toMatchObject({ owed: '1.65' });
});
