import type { ClearingFile } from '@/db/schema/clearing';
import { notePlans } from '@/lib/clearing/files/plan-sums';
import { chargeHeaderFor } from '@/lib/clearing/receive/charge-header';
import { acceptanceDay } from '@/lib/contracts/agreements/terms/contract';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { usePeg } from '@/lib/contracts/rates/peg';
import { describeMissingRate, type Price, type PriceList } from '@/lib/usage/rating/pricing';
import { dayOf, type Day, type Epoch, type Period } from '@/lib/core/time/calendar';
import { BilledRows } from '@/lib/clearing/files/billed-rows';
import type { Batches, Format } from '@/lib/clearing/files/format';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { updateFile } from '@/lib/clearing/files/files';
import type { BilledSession, ChargeHeader } from '@/lib/clearing/files/documents';
import { sendFile } from '@/lib/clearing/outbox/send-file';
import { FileTotals } from '@/lib/clearing/files/totals';
import { counted } from '@/lib/core/text/wording';
import { callCompleter, fatalReturnOf, timesOfCalls } from './our-calls';

export interface Span {
  earliest: Epoch;
  latest: Epoch;
  /** The first session's. */
  gmtOffset?: number;
}

export interface BillPlan {
  partner: string;
  period: Period;
  format: Format;
  /** Null unless it is a day's clearing. */
  day: Day | null;
  purpose: 'first billing' | 'second billing' | 'test';
  /** What the header states, among those that rate the sessions. */
  price: Price;
  prices: PriceList;
  /** Undefined for a notification. */
  span: Span | undefined;
  revisionOf?: ClearingFile;
  sessions: Batches<BilledSession>;
}

/** Writes one bill of ours, with its rows and sums. The transaction holds the partner's lock. */
export async function sendBill(tx: TxContext, plan: BillPlan): Promise<ClearingFile> {
  const { partner, period, format, day, purpose, price, span, revisionOf } = plan;
  const peg = purpose === 'test' ? price.peg : await usePeg(tx.db, price.pegQuery);
  if (!peg || peg.rate !== price.peg?.rate)
    throw new Refusal(`The file must wait for ${describeMissingRate(price.pegQuery)}.`);
  const directory = await loadDirectory(tx.db);
  const totals = new FileTotals();
  const places = price.decimalPlaces;
  const completeCall = format.byCall && (await callCompleter(tx.db, directory, partner));
  const ofCalls = format.byCall && {
    kilobyte: price.terms.kilobyte,
    homePlmns: directory.operators.get(partner)?.plmns,
    returnedIn: revisionOf && (await fatalReturnOf(tx.db, revisionOf)),
  };
  const headerOf = (file: ClearingFile): ChargeHeader => ({
    ...chargeHeaderFor(directory, file, period, { ...price, peg }),
    earliestSession: span?.earliest,
    latestSession: span?.latest,
    gmtOffset: span?.gmtOffset ?? directory.self.gmtOffsetSeconds,
    isNotification: !span,
    ...(ofCalls && { ...ofCalls, ...timesOfCalls(file) }),
  });
  async function* storing(file: ClearingFile): AsyncGenerator<BilledSession[]> {
    const billingRound = purpose === 'first billing' ? 0 : file.id;
    const rows = new BilledRows(tx.db, { fileId: file.id, partner, billingRound, places }, totals);
    for await (const sessions of plan.sessions) {
      if (completeCall) sessions.forEach(completeCall);
      await rows.add(sessions);
      yield sessions;
    }
    await rows.flush();
  }

  const money = { currency: price.fileCurrency, decimalPlaces: places, peggedRate: peg.rate };
  const isTest = purpose === 'test';
  const acceptedOn = isTest ? null : acceptanceDay(price.network, dayOf(tx.now()));
  const file = await sendFile(
    tx,
    { partner, format, role: 'bill', direction: 'inbound', isTest, period, day, acceptedOn, ...money },
    (row) => format.writeBill(headerOf(row), storing(row), totals),
    revisionOf,
  );
  const { records, upload, download, charges, taxes } = totals.trailer(places);
  await updateFile(tx.db, file.id, {
    header: headerOf(file),
    sessions: records,
    upload,
    download,
    charges,
    taxes,
    chargeLines: totals.lines.summaries(places),
  });
  await recordAudit(tx, {
    action: 'file.send',
    summary: `Wrote ${revisionOf ? 'a revision of ' : ''}${file.name} with ${counted(records, 'session')}.`,
    partner,
    subject: `file:${file.id}`,
  });
  if (plan.prices.hasPlans) await notePlans(tx.db, file, plan.prices);
  return refreshFileSums(tx.db, file.id);
}
