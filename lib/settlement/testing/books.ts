import { eq } from 'drizzle-orm';
import { onTestFinished } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import { createTestDatabase } from '@/db/testing/database';
import type { Direction, DirectionTerms, NetworkTerms } from '@/lib/contracts/agreements/terms/contract';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import type { Context, Role } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { periodOf, type Day } from '@/lib/core/time/calendar';

export interface TestPartner {
  code: string;
  name?: string;
  /** Keys of an agreement version, and of each direction's terms. */
  terms?: object;
  inbound?: Partial<NetworkTerms & DirectionTerms>;
  outbound?: Partial<NetworkTerms & DirectionTerms>;
}

export interface Bill {
  partner?: string;
  direction?: Direction;
  day?: Day;
  currency?: string;
  charges: Decimal;
  taxes?: Decimal;
  megabytes?: number;
  disputed?: Decimal;
}

export interface TestBooks {
  as: (role: Role, partner?: string | null, now?: string) => Context;
  /** Records the sums of a daily file, which is all that settlement reads. Returns its ID. */
  bill: (bill: Bill) => Promise<number>;
  rebill: (fileId: number, bill: Bill) => Promise<void>;
  /** What one euro buys. */
  importRate: (date: Day, quote: string, rate: Decimal) => Promise<unknown>;
}

function sumsOf({
  charges,
  taxes = '0',
  megabytes = 0,
  disputed = '0',
}: Bill): Partial<typeof clearingFiles.$inferInsert> {
  const usage = String(megabytes);
  return {
    owedSessions: 1,
    owedCharges: charges,
    owedTaxes: taxes,
    owedDownload: String(megabytes * 1_000_000),
    disputedAmount: disputed,
    disputedSessions: disputed === '0' ? 0 : 1,
    chargeLines: [
      { chargeType: 'Volume', unit: 'M3', chargeableUsage: usage, chargedUsage: usage, charge: charges, tax: '0' },
    ],
  };
}

/** NLDSLF and its partners, cleared in euros with 20% tax unless told otherwise, on 5 January 2027. */
export async function createBooks(partners: TestPartner[] = [{ code: 'DEUONE' }]): Promise<TestBooks> {
  const database = await createTestDatabase();
  onTestFinished(database.close);
  const as: TestBooks['as'] = (role, partner = null, now = '2027-01-05T10:00:00Z') => database.ctx(role, partner, now);
  const network = (changes?: Partial<NetworkTerms>): NetworkTerms => ({
    iotCurrency: 'EUR',
    tariffs: [{ chargeType: 'Volume', unit: 'M3', price: '5' }],
    taxes: [{ id: '1', type: 'National', rateType: 'V', rate: '20' }],
    ...changes,
  });
  await importSetup(as('admin'), {
    format: 'roamledger-setup/1',
    self: 'NLDSLF',
    operators: [{ code: 'NLDSLF', name: 'Own Network' }, ...partners].map(
      ({ code, name = `Network ${code}` }, index) => ({
        wriCode: code,
        name,
        country: code.slice(0, 2),
        nspId: String(100_000 + index),
        napIds: [String(200_000 + index)],
        realms: [`${code.toLowerCase()}.example`],
        gmtOffsetSeconds: 0,
        taxId: `${code.slice(0, 2)}${900_000_000 + index}`,
        address: { street: '1 Example Street', city: 'Example', postalCode: '1000' },
        bank: { account: `00${index}1234`, bic: 'EXAMNL2A' },
      }),
    ),
    agreements: partners.map(({ code, terms, inbound, outbound }) => ({
      reference: `RA-${code}`,
      parties: ['NLDSLF', code],
      kind: 'bilateral',
      status: 'commercial',
      versions: [
        {
          effectiveFrom: '2026-10-01',
          fileCurrency: 'EUR',
          decimalPlaces: 2,
          paymentCurrency: 'EUR',
          paymentTermsDays: 30,
          pegDay: 23,
          kilobyte: 1000,
          tolerance: { volumePercent: '1', volumeBytes: 0, durationSeconds: 5, charge: '0.01' },
          networks: { NLDSLF: network(inbound), [code]: network(outbound) },
          ...terms,
        },
      ],
    })),
  });
  const rates = [
    { date: '2026-09-23', base: 'EUR', quote: 'JPY', rate: '170.5' },
    { date: '2026-09-23', base: 'EUR', quote: 'KWD', rate: '0.357' },
    { date: '2026-09-23', base: 'EUR', quote: 'USD', rate: '1.25' },
    { date: '2026-12-23', base: 'EUR', quote: 'JPY', rate: '199' },
  ];
  await importRates(as('admin'), rates, 'test');

  let ordinal = 0;
  return {
    as,
    importRate: (date, quote, rate) => importRates(as('admin'), [{ date, base: 'EUR', quote, rate }], 'test'),
    async bill(bill) {
      const { partner = partners[0].code, direction = 'inbound', day = '2026-10-15', currency = 'EUR' } = bill;
      const [{ id }] = await database.db
        .insert(clearingFiles)
        .values({
          ...{ partner, direction, day, currency, ...sumsOf(bill) },
          flow: direction === 'inbound' ? 'sent' : 'received',
          ...{ format: 'wri', role: 'bill', kind: 'X5' },
          name: `DCC_${partner}_${++ordinal}`,
          prefix: 'DCC',
          ordinal,
          isTest: false,
          period: periodOf(day),
          createdAt: new Date(day),
          recordedAt: new Date(day),
          status: 'taken',
          answerState: direction === 'inbound' ? 'answered' : 'released',
          decimalPlaces: 2,
        })
        .returning();
      return id;
    },
    async rebill(fileId, bill) {
      await database.db.update(clearingFiles).set(sumsOf(bill)).where(eq(clearingFiles.id, fileId));
    },
  };
}
