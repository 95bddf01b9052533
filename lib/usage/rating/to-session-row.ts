import { gapFiller } from '@/db/bulk/shapes';
import { OWN_KEYS } from '@/db/schema/session-fields';
import type { SessionFlag } from '@/lib/usage/accounting/flags';
import { packRecords, unpackRecords } from '@/lib/usage/accounting/pack-records';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { packTraces, unpackTraces } from '@/lib/usage/accounting/traces';
import { fromMicros } from '@/lib/core/money/micros';
import type { OwnedSession } from './predecessors';
import type { PriceList } from './pricing';
import { NO_RECORDS, type SessionRow } from './session-rows';
import { isAgreedRate } from './signalled-rate';

const withFields = gapFiller(OWN_KEYS);

export function toRow(session: OwnedSession, billed: SessionRow | undefined): SessionRow {
  const { owner } = session;
  const roaming = billed ?? (owner.kind === 'roaming' ? owner : undefined);
  const { firstTrace, lastTrace, traces } = packTraces(session.records);
  const row = {
    partner: roaming?.partner ?? '',
    direction: roaming?.direction ?? '',
    suspense: !roaming && owner.kind === 'suspense' ? owner.cause : null,
    billing: null,
    currency: null,
    charge: null,
    tax: null,
    state: session.state,
    derivedId: billed?.derivedId ?? session.derivedId,
    multiSessionId: billed?.multiSessionId ?? session.multiSessionId,
    flags: session.flags.length > 0 ? session.flags.join(',') : null,
    records: packRecords(session.records),
    firstTrace,
    lastTrace,
    traces,
    exclusionId: null,
    aside: false,
  };
  return withFields(row, session);
}

export function recordsOf(row: SessionRow): AccountingRecord[] {
  const lists = unpackTraces(row);
  const records = unpackRecords(row.records);
  for (let place = 0; place < records.length; place++) records[place].traces = lists[place] ?? lists[0];
  return records;
}

/** What stays of a session that has lost its records: that it was billed, or that a person excluded it. */
export function remainsOf(row: SessionRow, exclusionId: number | null): SessionRow {
  return { ...row, records: NO_RECORDS, firstTrace: null, lastTrace: null, traces: null, exclusionId, aside: true };
}

export function rate(row: SessionRow, prices: PriceList, records: AccountingRecord[]): void {
  const price = prices.at(row.startTime);
  if (!price?.rater) {
    row.suspense = price ? 'no_rate' : 'no_agreement';
    return;
  }
  const charge = price.rater.chargeOn(row);
  row.currency = price.fileCurrency;
  row.charge = fromMicros(charge, price.decimalPlaces);
  row.tax = fromMicros(price.rater.taxOn(charge), price.decimalPlaces);
  const signalled = records.findLast(({ signalledRate }) => signalledRate)?.signalledRate;
  if (signalled && !isAgreedRate(signalled, price, row))
    row.flags = [row.flags, 'signalled_rate' satisfies SessionFlag].filter(Boolean).join(',');
}

/** A bill stands although its day has lost its service since, so its session waits for nothing. */
export function keepRating(row: SessionRow, { currency, charge, tax }: SessionRow): void {
  Object.assign(row, { suspense: null, currency, charge, tax });
}
