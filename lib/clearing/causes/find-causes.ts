import { and, eq, inArray, notInArray, sql } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { differences, type ClearingFile, type DifferenceCode } from '@/db/schema/clearing';
import { differenceCauses } from '@/db/schema/analyses';
import { isFinding } from '@/lib/clearing/files/file-sums';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { compare, subtract } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { findPeg } from '@/lib/contracts/rates/peg';
import { addMonths, lastDay } from '@/lib/core/time/calendar';
import { CODE_LABELS } from '@/lib/clearing/files/labels';
import { causeOfDifference } from '@/lib/clearing/files/look-ups';
import type { Cause, CauseSum, Finding, Setting } from './cause';
import { RatingExplainer } from './explain-rating';
import { explainUsage } from './explain-usage';
import { findGaps, gapOf } from './find-gaps';
import { BATCH_SIZE, NEEDS_A_CAUSE, readRejects, type Reject } from './read-rejects';
import { Evidence } from './weigh-evidence';

type Names = Pick<Setting, 'biller' | 'checker'>;

/** Streams a file's rejects, stores the cause of each, and sums them by cause. */
export async function findCauses(tx: Tx, file: ClearingFile): Promise<CauseSum[]> {
  const ofFile = eq(differenceCauses.fileId, file.id);
  await tx.delete(differenceCauses).where(ofFile);
  if (file.byCode.every((each) => each.outcome === 'accepted' && !isFinding(file, each))) return [];

  const { self, operators } = await loadDirectory(tx);
  const partner = operators.get(file.partner)?.name ?? file.partner;
  const names =
    file.direction === 'outbound' ? { biller: partner, checker: self.name } : { biller: self.name, checker: partner };
  const setting = await settingOf(tx, file, names);
  const rerate = setting && (await prepareRerating(tx, file, setting));
  const evidence = new Evidence();
  for (let batch = await readRejects(tx, file, setting, 0); batch.length > 0;) {
    const found = batch.flatMap((reject) => {
      const key = evidence.add(reject.code, statedCause(file, names, reject) ?? rerate?.(reject));
      return key ? [{ record: reject.recordNumber, key }] : [];
    });
    await tx.execute(sql`insert into difference_causes select ${file.id}::int, record, key
      from json_to_recordset(${JSON.stringify(found)}::text::json) as found (record int, key text)`);
    batch = batch.length < BATCH_SIZE ? [] : await readRejects(tx, file, setting, batch[batch.length - 1].recordNumber);
  }
  const causes = evidence.convincing();
  await tx.delete(differenceCauses).where(
    and(
      ofFile,
      notInArray(
        differenceCauses.cause,
        causes.map(({ key }) => key),
      ),
    ),
  );
  return sumByCause(tx, file, causes);
}

export async function settingOf(db: Db, file: ClearingFile, names: Names): Promise<Setting | undefined> {
  const contract = await findContract(db, file.partner);
  const peggedRate = file.peggedRate ?? (file.flow === 'sent' ? file.header?.exchangeRate : undefined);
  if (!contract || !peggedRate || !file.period) return undefined;
  const terms = termsOn(contract, file.direction, lastDay(file.period));
  const network = terms?.[file.direction];
  const otherRates: Setting['otherRates'] = [];
  for (const period of [addMonths(file.period, -1), addMonths(file.period, 1)]) {
    const peg =
      terms &&
      network &&
      (await findPeg(db, { base: terms.fileCurrency, quote: network.iotCurrency, period, pegDay: terms.pegDay }));
    if (peg) otherRates.push({ rate: peg.rate, source: `the peg of ${period}` });
  }
  return {
    contract,
    direction: file.direction,
    header: file.header ?? {},
    peggedRate,
    otherRates,
    decimalPlaces: file.byCall ? file.decimalPlaces! : undefined,
    ...names,
  };
}

async function prepareRerating(
  db: Db,
  file: ClearingFile,
  setting: Setting,
): Promise<(reject: Reject) => Finding | undefined> {
  const explainer = new RatingExplainer(setting);
  const codes: DifferenceCode[] = ['WRONG_RATE', 'WRONG_TAX'];
  const misrated = file.byCode.reduce((total, sum) => total + (codes.includes(sum.code) ? sum.sessions : 0), 0);
  const spreadOverFile = sql`abs(hashint4(${differences.recordNumber})::bigint) % ${Math.max(1, Math.ceil(misrated / BATCH_SIZE))} = 0`;
  const sample = await readRejects(db, file, setting, 0, and(inArray(differences.code, codes), spreadOverFile));
  explainer.learnFrom(sample.flatMap(({ suspect }) => suspect ?? []));
  const gaps = await findGaps(db, file, setting.checker);

  return ({ suspect }) => {
    if (!suspect) return undefined;
    if (codes.includes(suspect.code)) return explainer.explain(suspect);
    if (!explainer.isRatedAsAgreed(suspect)) return undefined;
    const gap = suspect.code === 'UNKNOWN_SESSION' ? gapOf(gaps, suspect.billed) : undefined;
    return gap ? { cause: gap.cause, odds: Infinity } : explainUsage(setting, suspect);
  };
}

/** Causes that are a matter of record, and need no re-rating. */
function statedCause(
  file: ClearingFile,
  { biller, checker }: Names,
  { code, manual, twin }: Reject,
): Finding | undefined {
  const certain = (key: string, kind: Cause['kind'], title: string, sentence: string): Finding => ({
    cause: { key, kind, title, sentence },
    odds: Infinity,
  });
  if (code === 'FILE_REJECTED')
    return certain('file', 'file_rejected', 'Whole file rejected', `${checker} rejected the file as a whole.`);
  if (code === 'QUERIED')
    return certain(
      'queried',
      'by_hand',
      'Queried by hand',
      'These sessions were accepted at first, and disputed later.',
    );
  if (manual)
    return certain(
      'by-hand',
      'by_hand',
      'Rejected by hand',
      `${checker} rejected these sessions by hand; each gives the reason.`,
    );
  if (code === 'NOT_AUTHORIZED') {
    return certain(
      'barred',
      'not_authorized',
      'Not authorised to roam',
      `By the records of ${checker}, the subscriber was barred or the agreement was not in force at the start.`,
    );
  }
  if (!twin) return undefined;
  if (twin.fileId === file.id)
    return certain(
      'twice',
      'billed_again',
      'Twice in this file',
      `${biller} lists these sessions twice in this file, for the same amounts.`,
    );
  return certain(
    `again:${twin.name}`,
    'billed_again',
    'A file billed again',
    `${biller} has billed these sessions already, for the same amounts, in ${twin.name}, which holds ${twin.sessions}.`,
  );
}

async function sumByCause(db: Db, file: ClearingFile, causes: Cause[]): Promise<CauseSum[]> {
  const sums = await db
    .select({
      key: causeOfDifference().as('cause'),
      code: differences.code,
      sessions: sql<number>`count(*)::int`,
      openSessions: sql<number>`(count(*) filter (where ${differences.outcome} = 'open'))::int`,
      billed: sql<string>`sum(${differences.charge} + ${differences.tax})`,
      expected: sql<string>`sum(${differences.expected})`,
    })
    .from(differences)
    .where(and(eq(differences.fileId, file.id), NEEDS_A_CAUSE))
    .groupBy(sql`cause`, differences.code);
  return sums
    .map(({ key, ...sum }) => ({
      ...(causes.find((cause) => cause.key === key) ?? unexplained(sum.code)),
      ...sum,
      atStake: subtract(sum.billed, sum.expected),
    }))
    .sort((a, b) => compare(b.atStake, a.atStake) || a.key.localeCompare(b.key));
}

export function unexplained(code: DifferenceCode): Cause {
  const reason = code === 'UNKNOWN_SESSION' ? 'no record at the home operator' : CODE_LABELS[code].toLowerCase();
  return {
    key: `${code}:unexplained`,
    kind: 'unexplained',
    title: `Unexplained: ${reason}`,
    sentence: 'No known mistake gives these figures.',
  };
}
