import type { Agreement } from '@/db/schema/agreements';
import { addDays, type Day } from '@/lib/core/time/calendar';
import type { AgreementStatus, CommercialPeriod, VersionTerms } from './terms';

// On which days an agreement gives service: its commercial periods, less suspensions, termination and expiries.

export type Standing = Pick<Agreement, 'status' | 'commercialPeriods' | 'terminatedFrom' | 'suspensions'>;
type Dated = Pick<VersionTerms, 'effectiveFrom' | 'expiresOn'>;

export const covers = (periods: CommercialPeriod[], day: Day): boolean =>
  periods.some(({ from, until }) => from <= day && (until === null || day < until));

const hasDays = ({ from, until }: CommercialPeriod): boolean => until === null || from < until;

export function without(periods: CommercialPeriod[], holes: CommercialPeriod[]): CommercialPeriod[] {
  const around = ({ from, until }: CommercialPeriod, hole: CommercialPeriod): CommercialPeriod[] => [
    { from, until: until !== null && until < hole.from ? until : hole.from },
    ...(hole.until === null ? [] : [{ from: from > hole.until ? from : hole.until, until }]),
  ];
  return holes
    .filter(hasDays)
    .reduce((left, hole) => left.flatMap((period) => around(period, hole)).filter(hasDays), periods);
}

/** Ends the periods by that day; or, if `openOnly`, just the one that has no end. */
export function endService(periods: CommercialPeriod[], day: Day, openOnly: boolean = false): CommercialPeriod[] {
  return periods
    .map(({ from, until }) => ({ from, until: until !== null && (openOnly || until < day) ? until : day }))
    .filter(hasDays);
}

/** The first day without the agreement. It is before every day if the agreement ended without ever giving service. */
export function endOf({ status, commercialPeriods, terminatedFrom }: Standing): Day | null {
  return terminatedFrom ?? (status === 'terminated' ? (commercialPeriods.at(-1)?.until ?? '') : null);
}

/** A termination takes hold when its day comes. */
export function asOf<Held extends Standing>(agreement: Held, today: Day): Held {
  const { terminatedFrom } = agreement;
  if (terminatedFrom === null || terminatedFrom > today) return agreement;
  return { ...agreement, status: 'terminated', commercialPeriods: agreedPeriods(agreement) };
}

/** What was decided for the whole agreement, or for that member. Expiries are not taken off. */
export function agreedPeriods(standing: Standing, member?: string): CommercialPeriod[] {
  const { commercialPeriods, terminatedFrom, suspensions } = standing;
  const ended = terminatedFrom === null ? [] : [{ from: terminatedFrom, until: null }];
  return without(commercialPeriods, [...suspensions.filter(({ partner }) => partner === member), ...ended]);
}

/** The days between a version's expiry and the next version, if there is one. */
export function expiryGaps(oldestFirst: Dated[]): CommercialPeriod[] {
  return oldestFirst
    .flatMap(({ expiresOn }, index) =>
      expiresOn && expiresOn < '9999'
        ? { from: addDays(expiresOn, 1), until: oldestFirst.at(index + 1)?.effectiveFrom ?? null }
        : [],
    )
    .filter(hasDays);
}

export function servicePeriods(standing: Standing, oldestFirst: Dated[], member: string): CommercialPeriod[] {
  return without(agreedPeriods(standing, member), expiryGaps(oldestFirst));
}

/** The status once every suspension and resumption that is dated ahead has come. */
export function plannedStatus({ status, suspensions }: Standing, member?: string): AgreementStatus {
  const isSuspended = suspensions.some(({ partner, until }) => partner === member && until === null);
  return status === 'commercial' && isSuspended ? 'suspended' : status;
}

export function statusOn(standing: Standing, today: Day, member?: string): AgreementStatus {
  const planned = plannedStatus(standing, member);
  if (planned !== 'commercial' && planned !== 'suspended') return planned;
  const periods = agreedPeriods(standing, member);
  if (covers(periods, today)) return 'commercial';
  const hasBegun = standing.commercialPeriods.some(({ from }) => from <= today);
  return hasBegun && periods.some(({ from }) => from > today) ? 'suspended' : planned;
}
