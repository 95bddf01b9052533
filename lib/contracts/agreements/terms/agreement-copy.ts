import type { AgreementResponse, AgreementVersion } from '@/db/schema/agreements';
import { NotFound } from '@/lib/core/errors/refusal';
import type { Day } from '@/lib/core/time/calendar';
import { timeline } from './check-terms';
import type { Deadline } from './deadline';
import type { AgreementKind, AgreementStatus, CommercialPeriod } from './terms';

export type VersionView = AgreementVersion & { digest: string };

export interface ResponseView extends Pick<
  AgreementResponse,
  'id' | 'versionId' | 'partner' | 'kind' | 'at' | 'lapsed' | 'note'
> {
  /** Null where a paper may name other members' signers. */
  byName: string | null;
  hasPaper: boolean;
}

/** What the pages and documents of both sides are made from. Staff's copy is the whole agreement. */
export interface AgreementCopy {
  id: number;
  reference: string;
  kind: AgreementKind;
  /** Today's. */
  status: AgreementStatus;
  /** Once a suspension or resumption that is dated ahead has come. */
  plannedStatus: AgreementStatus;
  /** The day of a termination that was dated ahead. */
  terminatedFrom: Day | null;
  self: string;
  partners: string[];
  hub: string | null;
  /** Of the parties and the hub, by code. */
  names: Record<string, string>;
  commercialPeriods: CommercialPeriod[];
  deadline: Deadline | undefined;
  versions: VersionView[];
  /** In force today; else the first that is signed; else the unsigned one. */
  current: VersionView | undefined;
  pending: VersionView | undefined;
  responses: ResponseView[];
}

export const signedTimeline = (versions: VersionView[]): VersionView[] =>
  timeline(versions.filter(({ state }) => state === 'signed'));

export function pickVersions(versions: VersionView[], today: Day): Pick<AgreementCopy, 'current' | 'pending'> {
  const signed = signedTimeline(versions);
  const pending = versions.find((version) => version.state !== 'signed');
  return { current: signed.findLast((version) => version.effectiveFrom <= today) ?? signed[0] ?? pending, pending };
}

/** The version with that number, or the current one. */
export function pickVersion(view: AgreementCopy, number?: string | null): VersionView {
  const version = number ? view.versions.find((each) => String(each.number) === number) : view.current;
  if (!version) throw new NotFound('There is no such version.');
  return version;
}

/** The version whose place this one takes. */
export function predecessorOf(view: AgreementCopy, version: VersionView): VersionView | undefined {
  const earlier = timeline(view.versions.filter((each) => each.number < version.number));
  return earlier.findLast((each) => each.effectiveFrom <= version.effectiveFrom) ?? earlier[0];
}

export function awaitedOf(view: AgreementCopy): string[] {
  const given = view.responses.filter(
    ({ versionId, kind, lapsed }) => versionId === view.pending?.id && kind !== 'changes' && !lapsed,
  );
  return view.pending ? view.partners.filter((code) => !given.some(({ partner }) => partner === code)) : [];
}
