import { gapFiller } from '@/db/bulk/shapes';
import { OWN_KEYS } from '@/db/schema/session-fields';
import type { Attribution } from '@/lib/usage/accounting/attribute';
import type { Session } from '@/lib/usage/accounting/build-sessions';
import { packRecords } from '@/lib/usage/accounting/pack-records';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { fromMicros } from '@/lib/core/money/micros';
import type { PriceList } from './pricing';
import type { SessionRow } from './session-rows';

type OwnedSession = Session<Attribution>;

/**
 * The billed row that each session grew out of. It keeps that row's key whatever later records or a change of
 * partners suggest, because under a new key it would be billed again.
 */
export function billedIdentities(
  sessions: OwnedSession[],
  origins: Map<AccountingRecord, SessionRow>,
): Map<OwnedSession, SessionRow> {
  const identities = new Map<OwnedSession, SessionRow>();
  if (origins.size === 0) return identities;
  const kept = new Set<SessionRow>();
  for (const session of sessions) {
    const row = session.records.map((record) => origins.get(record)).find((origin) => origin?.billing === 'billed');
    if (!row) continue;
    // Should a billed session fall in two, the second part is billed too, and needs a key of its own.
    identities.set(
      session,
      kept.has(row) ? { ...row, multiSessionId: `${row.multiSessionId}-${session.startTime}` } : row,
    );
    kept.add(row);
  }
  const taken = new Set([...identities.values()].map((row) => row.multiSessionId));
  for (const session of sessions) {
    if (session.derivedId && !identities.has(session) && taken.has(session.multiSessionId))
      session.multiSessionId += `-${session.startTime}`;
  }
  return identities;
}

const withFields = gapFiller(OWN_KEYS);

export function toRow(session: OwnedSession, billed: SessionRow | undefined): SessionRow {
  const { owner } = session;
  const roaming = billed ?? (owner.kind === 'roaming' ? owner : undefined);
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
  };
  return withFields(row, session);
}

export function rate(row: SessionRow, prices: PriceList): void {
  const price = prices.at(row.startTime);
  if (!price?.rater) {
    row.suspense = price ? 'no_rate' : 'no_agreement';
    return;
  }
  const charge = price.rater.chargeOn(row);
  row.currency = price.fileCurrency;
  row.charge = fromMicros(charge, price.decimalPlaces);
  row.tax = fromMicros(price.rater.taxOn(charge), price.decimalPlaces);
}

/** A bill stands although its day has lost its service since, so its session waits for nothing. */
export function keepRating(row: SessionRow, { currency, charge, tax }: SessionRow): void {
  Object.assign(row, { suspense: null, currency, charge, tax });
}
