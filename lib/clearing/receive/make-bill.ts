import { overlapping } from '@/db/bulk/lane';
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import type { BilledSession, ChargeHeader, FilePart, Received } from '@/lib/clearing/files/documents';
import { loadFile } from '@/lib/clearing/files/files';
import type { IncomingFile } from '@/lib/clearing/files/format';
import { nameAt } from '@/lib/clearing/files/numbering';
import { highestOrdinal } from '@/lib/clearing/files/sequences';
import { FileTotals } from '@/lib/clearing/files/totals';
import { OUR_FORMAT } from '@/lib/clearing/formats';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { usePeg } from '@/lib/contracts/rates/peg';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { dateOf, epochOf, periodOf, type Day, type Epoch } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { describeMissingRate, loadPricing, type Price, type PriceList } from '@/lib/usage/rating/pricing';
import type { Rater } from '@/lib/usage/rating/rate-session';
import { chargeHeaderFor } from './charge-header';
import { agreedTerms } from './check-envelope';
import { receiveBill } from './receive-bill';

// A partner's bill that we write in its name. It is a real file, and is then taken as one that the partner sent.

export interface BillBasis {
  partner: string;
  day: Day;
  prices: PriceList;
  /** What the header states. */
  price: Price;
  /** For a session that no agreement covers, it is the header's: the check then rejects that session. */
  raterAt: (start: Epoch) => Rater;
}

/** The terms and the rate of a partner's bill for that day. */
export async function loadBillBasis(db: Db, partner: string, day: Day): Promise<BillBasis> {
  const period = periodOf(day);
  const pricing = await loadPricing(db, partner);
  const contract = pricing.contracts.get(partner);
  const terms = termsInForce(contract, 'outbound', day) ?? agreedTerms(contract, period, false);
  if (!terms) throw new Refusal(`No commercial agreement lets ${partner} bill for ${monthName(period)}.`);
  const { fileCurrency, decimalPlaces } = terms;
  const prices = await pricing.priceList(partner, 'outbound', period, { money: { fileCurrency, decimalPlaces } });
  const price = prices.prices.find((each) => each.terms === terms)!;
  const raterOf = ({ rater, pegQuery }: Price): Rater => {
    if (!rater)
      throw new Refusal(`The bill of ${partner} cannot be priced until ${describeMissingRate(pegQuery)} is on record.`);
    return rater;
  };
  raterOf(price);
  return { partner, day, prices, price, raterAt: (start) => raterOf(prices.at(start) ?? price) };
}

export interface MadeBill {
  basis: BillBasis;
  sessions: BilledSession[];
  revisionOf?: ClearingFile;
  made: NonNullable<IncomingFile['made']>;
}

const BATCH_SESSIONS = 1000;

/** Gives it the next number of the partner's sequence, or its original's. The transaction holds the partner's lock. */
export async function makeBill(tx: TxContext, { basis, sessions, revisionOf, made }: MadeBill): Promise<Received> {
  const { partner, day, price } = basis;
  const directory = await loadDirectory(tx.db);
  const format = OUR_FORMAT;
  const prefix = format.seriesOf({ role: 'bill', isTest: false });
  const last = await highestOrdinal(tx.db, { partner, flow: 'received', prefix });
  const name = revisionOf?.name ?? nameAt(format, prefix, partner, directory.self.wriCode, (last ?? 0) + 1);
  const createdAt = dateOf(Math.max(epochOf(tx.now()), revisionOf ? epochOf(revisionOf.createdAt) + 1 : 0));

  const peg = await usePeg(tx.db, price.pegQuery);
  if (peg?.rate !== price.peg!.rate) throw new Refusal('The exchange rate has just changed. Try again.');
  const file = { name, partner, flow: 'received', createdAt, isTest: false, format: format.name } as const;
  const header: ChargeHeader = {
    ...chargeHeaderFor(directory, file, periodOf(day), { ...price, peg }),
    earliestSession: sessions.reduce((first, { endTime }) => Math.min(first, endTime), Infinity),
    latestSession: sessions.reduce((latest, { endTime }) => Math.max(latest, endTime), 0),
  };

  const batches = Array.from({ length: Math.ceil(sessions.length / BATCH_SESSIONS) }, (_, place) =>
    sessions.slice(place * BATCH_SESSIONS, (place + 1) * BATCH_SESSIONS),
  );
  const totals = new FileTotals();
  for (const session of sessions) totals.add(session);
  async function* parts(): AsyncGenerator<FilePart> {
    yield { type: 'header', header };
    for (const batch of batches) yield { type: 'sessions', sessions: batch };
    yield { type: 'trailer', trailer: totals.trailer(header.decimalPlaces) };
  }
  const { id: blobId } = await overlapping(tx.db, () => writeBlob(tx.db, format.writeBill(header, batches, totals)));
  const received = await receiveBill(tx, {
    name,
    format,
    role: 'bill',
    blobId,
    parts: parts(),
    made: { day, ...made },
  });
  // Nobody wrote this file wrongly, so it uses up no number.
  if (received.outcome === 'rejected') throw new Refusal((await loadFile(tx.db, received.fileId)).fileErrors[0].detail);
  return received;
}
