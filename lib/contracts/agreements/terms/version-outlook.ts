import { addDays } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { predecessorOf, type AgreementCopy, type VersionView } from './agreement-copy';
import { timeline } from './check-terms';
import { diffTerms, EXPIRES, type Change } from './describe-terms';
import { expiryGaps } from './service-periods';
import type { CommercialPeriod } from './terms';

/** How a version sits among those that were signed before it. */
export interface Outlook {
  /** The version that is dated after it. */
  next: VersionView | undefined;
  /** The terms that it changes and `next` does not keep: from its own to those of `next`. */
  undone: Change[];
  /** Days just before or after it that no version covers. */
  gaps: CommercialPeriod[];
}

export function outlookOf(view: AgreementCopy, version: VersionView): Outlook {
  const versions = timeline(view.versions.filter(({ number }) => number <= version.number));
  const next = versions.find(({ effectiveFrom }) => effectiveFrom > version.effectiveFrom);
  const gaps = expiryGaps(versions.map(({ terms }) => terms)).filter(
    ({ until }) => until === version.effectiveFrom || until === next?.effectiveFrom,
  );
  const earlier = predecessorOf(view, version);
  if (!next || !earlier) return { next, undone: [], gaps };
  const { expiresOn } = version.terms;
  const runsUpToNext = !expiresOn || addDays(next.effectiveFrom, -1) === expiresOn;
  const made = diffTerms(earlier.terms, version.terms, view.names, [next.terms]);
  const undone = diffTerms(version.terms, next.terms, view.names, [earlier.terms]).filter(
    ({ section, label }) =>
      made.some((change) => change.section === section && change.label === label) &&
      !(label === EXPIRES && runsUpToNext),
  );
  return { next, undone, gaps };
}

export function describeGap({ from, until }: CommercialPeriod): string {
  const days =
    until === null ? `from ${dateName(from)} on` : `from ${dateName(from)} to ${dateName(addDays(until, -1))}`;
  return `No version covers the days ${days}`;
}

export function describeUndoing(next: VersionView, undone: Change[]): string {
  const changes = undone.length === 1 ? 'a change' : `${undone.length} changes`;
  return `Version ${next.number} undoes ${changes} on ${dateName(next.effectiveFrom)}`;
}
