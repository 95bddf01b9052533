import type { sessions } from '@/db/schema/sessions';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { CLUE_LABELS, plmnClue, type Clue } from '@/lib/usage/accounting/operator-name';
import { unpackRecords } from '@/lib/usage/accounting/pack-records';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { LACKS, whyNoService } from '@/lib/contracts/agreements/service/why-no-service';
import type { Context } from '@/lib/core/auth/actor';
import { groupBy } from '@/lib/core/lists/group-by';
import { pegDate } from '@/lib/contracts/rates/peg';
import { segmentsOf } from '@/lib/usage/accounting/segments';
import { whoIsWho, type WhoIsWho } from '@/lib/usage/accounting/who-is-who';
import { loadPricing, type PriceList } from '@/lib/usage/rating/pricing';
import { dayOf, epochOf, periodOf } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';

type Session = typeof sessions.$inferSelect;

export interface Explanation {
  explanation: string;
  cure?: { href: string; label: string; forManagers?: boolean };
}
export type Explainer = (row: Session) => Explanation;

const priceKey = ({ partner, direction, endTime }: Session): string => `${partner} ${direction} ${periodOf(endTime)}`;

/** Says why each of these sessions waits, and where to mend that. */
export async function loadExplainer(ctx: Context, rows: Session[]): Promise<Explainer> {
  const agreements = rows.some(({ suspense }) => suspense === 'no_agreement') ? await listAgreements(ctx) : [];
  const who = rows.length > 0 ? whoIsWho(await loadDirectory(ctx.db)) : undefined;
  const unrated = groupBy(
    rows.filter(({ suspense }) => suspense === 'no_rate'),
    priceKey,
  );
  const prices = new Map<string, PriceList>();
  if (unrated.size > 0) {
    const pricing = await loadPricing(ctx.db);
    for (const [key, [{ partner, direction, endTime }]] of unrated)
      prices.set(key, await pricing.priceList(partner, direction as Direction, periodOf(endTime)));
  }
  return (row) => {
    if (row.suspense === 'no_agreement') return explainAgreement(row, agreements);
    return row.suspense === 'no_rate' ? explainRate(row, prices.get(priceKey(row))!) : explainOwner(row, who!);
  };
}

/** The form in which a name that nobody has is given to an operator. */
export function cureFor({ kind, value }: Clue): Explanation['cure'] {
  if (kind === 'operatorName') return undefined;
  const fields = kind === 'imsi' ? { plmn: plmnClue(value.slice(0, 5)).value } : { [kind]: value };
  const label = kind === 'nspId' ? 'Add the partner' : 'Say whose it is';
  return { href: `/partners/new?${new URLSearchParams(fields)}`, label, forManagers: true };
}

export const describeUnknown = ({ kind, value }: Clue): string =>
  kind === 'operatorName'
    ? `The Operator-Name ${value} is no TADIG code, realm, PLMN or WBA ID.`
    : `No operator has the ${CLUE_LABELS[kind]} ${value}${kind === 'imsi' ? '…' : '.'}`;

function explainOwner(row: Session, who: WhoIsWho): Explanation {
  if (row.suspense === 'unknown_home' || row.suspense === 'unknown_visited') {
    const origin = { ...segmentsOf(unpackRecords(row.records))[0]?.attributes, username: row.username };
    const found = row.suspense === 'unknown_home' ? who.home(origin) : who.visited(origin);
    if (found === 'epc' || found.owner) return { explanation: 'That is mended now.' };
    if (!found.clue) return { explanation: 'The user name has no realm, so its home operator cannot be told.' };
    return { explanation: describeUnknown(found.clue), cure: cureFor(found.clue) };
  }
  const cure = { href: `/tools/nai?nai=${encodeURIComponent(row.username)}`, label: 'Check the NAI' };
  return { explanation: 'Neither the subscriber nor the network is ours.', cure };
}

function explainAgreement(row: Session, agreements: AgreementView[]): Explanation {
  const { partner } = row;
  const day = dayOf(row.startTime);
  const way = row.direction === 'inbound' ? `${partner} roam on us` : `us roam on ${partner}`;
  const fact = `No commercial agreement let ${way} on ${dateName(day)}.`;
  const found = whyNoService(agreements, { partner, direction: row.direction as Direction, day });
  if (!found) {
    const href = `/agreements/new?partner=${partner}&from=${day}`;
    return { explanation: fact, cure: { href, label: 'Draft an agreement', forManagers: true } };
  }
  return {
    explanation: `${fact} ${found.lack ? LACKS[found.lack] : 'That is mended now.'}`,
    cure: { href: `/agreements/${found.agreement.id}?tab=service`, label: 'Cover that day' },
  };
}

function explainRate(row: Session, prices: PriceList): Explanation {
  const period = periodOf(row.endTime);
  const peg = prices.at(epochOf(row.startTime))?.pegQuery;
  const explanation = peg
    ? `${monthName(period)} needs the ${peg.base}/${peg.quote} rate of ${dateName(pegDate(period, peg.pegDay))}, or of the week before.`
    : `The peg for ${monthName(period)} is missing.`;
  return { explanation, cure: { href: `/rates?period=${period}`, label: 'Enter the rate' } };
}
