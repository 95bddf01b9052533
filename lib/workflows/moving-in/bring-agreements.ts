import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { agreements } from '@/db/schema/agreements';
import { versionsOf } from '@/lib/contracts/agreements/seal-version';
import { importAgreement } from '@/lib/contracts/agreements/setup/import-agreement';
import type { Direction, NetworkTerms, Tariff } from '@/lib/contracts/agreements/terms/contract';
import { termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { asStored } from '@/lib/contracts/partners/fields';
import { inTransaction } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { isZero } from '@/lib/core/money/decimal';
import { firstDay, periodOf } from '@/lib/core/time/calendar';
import { hasFault, rowsToTake, type Move } from './move';
import { SHEETS, type ColumnKey, type SheetRow } from './sheets';

type AgreementRow = SheetRow<'agreements'>;
type TariffRow = SheetRow<'tariffs'>;

function tariffOfRow({ unit, price, per, increment, minimum }: TariffRow): Tariff {
  const steps = { price, per, increment, minimum };
  if (unit === 'session') return { chargeType: 'Session', ...steps };
  return { chargeType: unit.endsWith('0') ? 'Time' : 'Volume', unit, ...steps };
}

const OWN_COLUMNS = {
  inbound: ['ourTax', 'ourFee', 'ourCommitment'],
  outbound: ['theirTax', 'theirFee', 'theirCommitment'],
} as const;

function networkOfRows(
  { faults }: Move,
  row: AgreementRow,
  direction: Direction,
  all: TariffRow[],
): NetworkTerms | undefined {
  const tariffs = all.filter((tariff) => tariff.direction === direction);
  if (tariffs.length === 0) {
    for (const column of OWN_COLUMNS[direction].filter((each) => !isZero(row[each] ?? '0')))
      faults.at('agreements', row, column, 'That direction has no row on the sheet Tariffs. Give it one, even at 0');
    return undefined;
  }
  const currencyOf = (tariff: TariffRow): string => tariff.currency ?? row.fileCurrency;
  const iotCurrency = currencyOf(tariffs[0]);
  for (const other of tariffs.filter((tariff) => currencyOf(tariff) !== iotCurrency))
    faults.at(
      'tariffs',
      other,
      'currency',
      `A direction has one currency, and row ${tariffs[0].line} is in ${iotCurrency}`,
    );
  const [rate, flatFee, commitment] = OWN_COLUMNS[direction].map((column) =>
    isZero(row[column] ?? '0') ? undefined : row[column],
  );
  return {
    iotCurrency,
    tariffs: tariffs.map(tariffOfRow),
    taxes: rate ? [{ id: '1', type: 'National', rateType: 'V', rate }] : [],
    monthly: flatFee || commitment ? { flatFee, commitment } : undefined,
    format: row.format === 'wri' ? undefined : row.format,
  };
}

async function bringAgreement(
  move: Move,
  directory: Directory,
  row: AgreementRow,
  tariffs: TariffRow[],
): Promise<void> {
  const { tx, firstMonth = periodOf(tx.now()) } = move;
  const { partner, reference, effectiveFrom = firstDay(firstMonth), volumePercent } = row;
  const self = directory.self.wriCode;
  const from = [effectiveFrom, firstDay(firstMonth)].sort()[1];
  if (tariffs.length === 0) throw refusalAt('partner', `The sheet Tariffs has no row for ${partner}`);
  if (row.expiresOn && row.expiresOn < from)
    throw refusalAt('expiresOn', `It expires before service starts here, on ${from}`);

  const networks = asStored({
    [self]: networkOfRows(move, row, 'inbound', tariffs),
    [partner]: networkOfRows(move, row, 'outbound', tariffs),
  });
  const paymentCurrency = row.paymentCurrency ?? row.fileCurrency;
  const terms = asStored(
    validate(termsSchema, { ...row, effectiveFrom, paymentCurrency, networks, tolerance: { volumePercent } }),
  );
  const [held] = await tx.db.select().from(agreements).where(eq(agreements.reference, reference));
  if (held) {
    const isSame = (await versionsOf(tx.db, held.id)).some((version) => isDeepStrictEqual(version.terms, terms));
    if (isSame && held.partners.includes(partner)) return;
    throw refusalAt(
      'reference',
      `${reference} is taken, by an agreement with ${held.partners.join(', ')} on other terms`,
    );
  }

  const kind = Object.keys(networks).length === 2 ? 'bilateral' : 'unilateral';
  const service = { status: 'commercial' as const, commercialPeriods: [{ from, until: null }] };
  await inTransaction(tx, (attempt) =>
    importAgreement(
      attempt,
      directory,
      { reference, kind, parties: [self, partner], versions: [terms], ...service },
      [],
    ),
  );
  const [{ id }] = await tx.db.select().from(agreements).where(eq(agreements.reference, reference));
  move.made.agreements.push(id);
}

export async function bringAgreements(move: Move): Promise<void> {
  const { faults } = move;
  const directory = await loadDirectory(move.tx.db);
  const tariffsOf = groupBy(rowsToTake(move, 'tariffs'), ({ partner }) => partner);
  const rows = rowsToTake(move, 'agreements');
  for (const [partner, [first]] of tariffsOf) {
    if (!rows.some((row) => row.partner === partner) && !hasFault(move, 'agreements', partner))
      faults.at('tariffs', first, 'partner', `The sheet Agreements has no row for ${partner}`);
  }
  for (const row of rows.filter(({ partner }) => !hasFault(move, 'tariffs', partner))) {
    await bringAgreement(move, directory, row, tariffsOf.get(row.partner) ?? []).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error;
      const field = Object.keys(error.fields).find((key) => Object.hasOwn(SHEETS.agreements.columns, key));
      faults.at('agreements', row, (field ?? 'partner') as ColumnKey<'agreements'>, error.message);
    });
  }
}
