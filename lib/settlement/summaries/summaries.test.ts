import { expect, test } from 'vitest';
import type { Context } from '@/lib/core/auth/actor';
import { loadFile } from '@/lib/clearing/files/files';
import type { ChargeHeader } from '@/lib/clearing/files/documents';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { rejectXml, x4Xml } from '@/lib/clearing/formats/wri/write-xml';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { epochOf } from '@/lib/core/time/calendar';
import { summaryList } from './list-summaries';
import { positions } from '@/lib/settlement/books/positions';
import { sendSummaryRevision } from './send-summary';
import { createBooks } from '@/lib/settlement/testing/books';

const HEADER: ChargeHeader = {
  fileName: 'MCC_DEUONENLDSLF_000001',
  sender: 'DEUONE',
  recipient: 'NLDSLF',
  senderWrx: '',
  recipientWrx: '',
  visitedNspId: '100001',
  homeNspId: '100000',
  napId: '200001',
  iotCurrency: 'EUR',
  fileCurrency: 'EUR',
  exchangeRate: '1.000000',
  exchangeRateDate: '2026-09-23',
  decimalPlaces: 2,
  createdAt: epochOf('2026-11-02T08:00:00Z'),
  settlementDate: '2026-10-01',
  gmtOffset: 0,
  taxes: [],
  isTest: false,
  isNotification: false,
  release: '1.0',
  version: '2',
};

async function receive(ctx: Context, charge: string, header: Partial<ChargeHeader> = {}) {
  const line = {
    chargeType: 'Volume',
    unit: 'M3',
    chargeableUsage: '10',
    chargedUsage: '10',
    charge,
    tax: '10.00',
  } as const;
  const xml = x4Xml({ ...HEADER, ...header }, [line], { records: 1, charges: charge, taxes: '10.00' });
  const { results } = await importFile(ctx, { name: HEADER.fileName, bytes: Buffer.from(xml) });
  return results[0].fileId!;
}

const THEIR_DAY = { direction: 'outbound', charges: '50', taxes: '10', megabytes: 10 } as const;

test('an X4 that differs is rejected by field number and reason, and its revision acknowledged', async () => {
  const { as, bill } = await createBooks();
  await bill(THEIR_DAY);
  const reject = await releaseAnswer(as('finance'), await receive(as('manager'), '55.00'));
  expect(reject).toMatchObject({
    name: 'MRC_NLDSLFDEUONE_000001',
    fileErrors: [{ fieldNumber: 34 }, { fieldNumber: 31, field: 'Charge' }],
  });
  const xml = (await readWholeBlob(as('admin').db, reject.blobId!)).toString();
  expect(xml).toContain('<FieldNumber>34</FieldNumber>');
  expect(xml).toContain('TotalCharges is 55.00, but the accepted sessions of the daily files come to 50.00.');

  const revision = await receive(as('manager'), '50.00', { createdAt: HEADER.createdAt + 60 });
  expect(await releaseAnswer(as('finance'), revision)).toMatchObject({ name: 'MAC_NLDSLFDEUONE_000001' });
  expect(await positions(as('finance'), { period: '2026-10' })).toMatchObject([{ payable: '60.00' }]);
});

test('an X4 that comes before its daily file is judged on what is known at release', async () => {
  const { as, bill } = await createBooks();
  const fileId = await receive(as('manager'), '50.00');
  await bill(THEIR_DAY);
  expect(await releaseAnswer(as('finance'), fileId)).toMatchObject({ kind: 'Ack' });
});

test('an X4 rejected whole names its field by number too', async () => {
  const { as } = await createBooks();
  const file = await loadFile(as('admin').db, await receive(as('manager'), '50.00', { fileCurrency: 'USD' }));
  expect(file.fileErrors).toMatchObject([{ field: 'FileCurrency', fieldNumber: 10 }]);
});

test('our rejected X4 is revised from the files as they stand, and the closed month stays', async () => {
  const { as, bill, rebill } = await createBooks();
  const day = await bill({ charges: '100', taxes: '20' });
  const [sent] = (await closeMonth(as('finance'), { period: '2026-10' })).files;
  await expect(sendSummaryRevision(as('finance'), { fileId: sent.id })).rejects.toThrow('not a rejected X4');

  const header = { ...HEADER, fileName: 'MRC_DEUONENLDSLF_000001', originalFileName: sent.name };
  let xml = '';
  for await (const part of rejectXml(header, [{ code: 'INVALID_FIELD', fieldNumber: 34, detail: 'Too much' }], [], 2))
    xml += part;
  await importFile(as('manager'), { name: header.fileName, bytes: Buffer.from(xml) });
  await rebill(day, { charges: '90', taxes: '18' });
  await sendSummaryRevision(as('finance'), { fileId: sent.id });
  expect(await summaryList(as('finance'), '2026-10').rows()).toMatchObject([
    { charges: '100.00', replacedBy: expect.any(Number) },
    { name: sent.name, revision: 2, charges: '90.00', answerState: 'awaited' },
  ]);
  expect(await positions(as('finance'), { period: '2026-10' })).toMatchObject([{ receivable: '120.00' }]);
});
