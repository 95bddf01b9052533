import type { Day } from '@/lib/core/time/calendar';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { AgreementView } from '../get-agreement';
import { agreedPeriods, covers, endOf, expiryGaps } from '@/lib/contracts/agreements/terms/service-periods';

export const LACKS = {
  not_launched: 'The agreement is not commercial yet.',
  before_terms: 'No version of the agreement had begun.',
  before_service: 'Service had not started.',
  expired: 'The agreement had expired.',
  suspended: 'Service was suspended.',
  direction: 'The agreement did not open that direction.',
};
export type Lack = keyof typeof LACKS;

/**
 * Why that partner had no service on a day, and in which agreement to mend it. Nothing if it needs a new one, and
 * no lack once it is mended.
 */
export function whyNoService(
  agreements: AgreementView[],
  { partner, direction, day }: { partner: string; direction: Direction; day: Day },
): { agreement: AgreementView; lack?: Lack } | undefined {
  const startOf = ({ versions }: AgreementView): Day => signedTimeline(versions)[0]?.effectiveFrom ?? '9999';
  const [agreement] = agreements
    .filter(({ partners, standing }) => partners.includes(partner) && day < (endOf(standing) ?? '9999'))
    .sort((a, b) => startOf(a).localeCompare(startOf(b)));
  return agreement && { agreement, lack: lackOf(agreement, partner, direction, day) };
}

function lackOf(
  { versions, standing, self }: AgreementView,
  partner: string,
  direction: Direction,
  day: Day,
): Lack | undefined {
  const signed = signedTimeline(versions).map(({ terms }) => terms);
  const terms = signed.findLast(({ effectiveFrom }) => effectiveFrom <= day);
  if (signed.length === 0) return 'not_launched';
  if (!terms) return 'before_terms';
  if (!terms.networks[direction === 'inbound' ? self : partner]) return 'direction';
  if (covers(expiryGaps(signed), day)) return 'expired';
  if (standing.status === 'signed' || standing.status === 'testing') return 'not_launched';
  if (covers(agreedPeriods(standing, partner), day)) return undefined;
  const [launch] = agreedPeriods(standing);
  return launch && day < launch.from ? 'before_service' : 'suspended';
}
