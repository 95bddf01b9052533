import { inArray, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { differences, type ClearingFile, type Outcome } from '@/db/schema/clearing';
import { groupsOf } from '@/lib/core/lists/group-by';
import { compare, sum } from '@/lib/core/money/decimal';
import { CAUSES } from '@/lib/clearing/causes/group-by-cause';
import type { CauseKind, CauseSum } from '@/lib/clearing/causes/cause';
import { unexplained } from '@/lib/clearing/causes/find-causes';
import { causeOfDifference } from '@/lib/clearing/files/look-ups';
import { readAnalysis } from '@/lib/clearing/files/stored-analysis';

// What a partner may know of a file, each part by name. A new column, outcome or cause does not compile until it is here.

/** What we let pass, by hand or because it was too little, is in no answer: it is our own note. */
const SHARES_OUTCOME: Record<Outcome, boolean> = {
  accepted: false,
  open: true,
  upheld: true,
  settled: true,
  corrected: true,
  withdrawn: true,
  replaced: true,
  carried: true,
  awaited: true,
};

/** That the accounting has a hole is for us to tell, or not. */
const SHARES_CAUSE: Record<CauseKind, boolean> = {
  accounting_gap: false,
  earlier_version: true,
  other_plan: true,
  exchange_rate: true,
  kilobyte: true,
  swapped: true,
  gigawords: true,
  increment: true,
  tax_rate: true,
  billed_again: true,
  not_authorized: true,
  by_hand: true,
  file_rejected: true,
  unexplained: true,
};

export const IS_SHARED_DIFFERENCE: SQL = inArray(
  differences.outcome,
  (Object.keys(SHARES_OUTCOME) as Outcome[]).filter((outcome) => SHARES_OUTCOME[outcome]),
);

/** Until it is answered, a partner's file shows only what it states itself. */
export function fileForPartner(file: ClearingFile, isAnswered: boolean): ClearingFile {
  const onceAnswered = <Key extends keyof ClearingFile>(key: Key, before: ClearingFile[Key]): ClearingFile[Key] =>
    isAnswered ? file[key] : before;
  return {
    id: file.id,
    partner: file.partner,
    flow: file.flow,
    role: file.role,
    format: file.format,
    kind: file.kind,
    direction: file.direction,
    name: file.name,
    prefix: file.prefix,
    ordinal: file.ordinal,
    revision: file.revision,
    isTest: file.isTest,
    period: file.period,
    day: file.day,
    createdAt: file.createdAt,
    recordedAt: file.recordedAt,
    blobId: file.blobId,
    digest: file.digest,
    header: file.header,
    answerState: file.answerState,
    answeredAt: file.answeredAt,
    answersFileId: file.answersFileId,
    replacedBy: file.replacedBy,
    currency: file.currency,
    decimalPlaces: file.decimalPlaces,
    peggedRate: file.peggedRate,
    sessions: file.sessions,
    upload: file.upload,
    download: file.download,
    charges: file.charges,
    taxes: file.taxes,
    chargeLines: file.chargeLines,
    archived: file.archived,
    erased: file.erased,
    origin: file.origin,
    originalId: file.originalId,
    acceptedOn: file.acceptedOn,
    deemed: file.deemed,
    consent: file.consent,
    objection: file.objection,
    byCall: file.byCall,
    unrated: file.unrated,

    status: onceAnswered('status', 'taken'),
    fileErrors: onceAnswered('fileErrors', []),
    byCode: onceAnswered('byCode', []).filter(({ outcome }) => SHARES_OUTCOME[outcome]),
    rejectedSessions: onceAnswered('rejectedSessions', 0),
    rejectedAmount: onceAnswered('rejectedAmount', '0'),
    disputedSessions: onceAnswered('disputedSessions', 0),
    disputedAmount: onceAnswered('disputedAmount', '0'),
    owedSessions: onceAnswered('owedSessions', 0),
    owedUpload: onceAnswered('owedUpload', '0'),
    owedDownload: onceAnswered('owedDownload', '0'),
    owedCharges: onceAnswered('owedCharges', '0'),
    owedTaxes: onceAnswered('owedTaxes', '0'),

    owedUnrated: onceAnswered('owedUnrated', '0'),
    usageChecked: false,
    waitingFor: null,
    rejectsDigest: '0',
    correctingSessions: 0,
    correctingAmount: '0',
  };
}

/** To a partner, a cause that we keep to ourselves is no different from none. */
export function causeForPartner(cause: CauseSum): CauseSum {
  const { key, kind, title, sentence } = SHARES_CAUSE[cause.kind] ? cause : unexplained(cause.code);
  const { code, sessions, openSessions, billed, expected, atStake } = cause;
  return { key, kind, title, sentence, code, sessions, openSessions, billed, expected, atStake };
}

export function causesForPartner(causes: CauseSum[]): CauseSum[] {
  return groupsOf(causes.map(causeForPartner), ({ key }) => key)
    .map((alike) => ({
      ...alike[0],
      sessions: alike.reduce((total, { sessions }) => total + sessions, 0),
      openSessions: alike.reduce((total, { openSessions }) => total + openSessions, 0),
      billed: sum(alike.map(({ billed }) => billed)),
      expected: sum(alike.map(({ expected }) => expected)),
      atStake: sum(alike.map(({ atStake }) => atStake)),
    }))
    .sort((a, b) => compare(b.atStake, a.atStake) || a.key.localeCompare(b.key));
}

/** For a row of `differences`: the key of its cause where the partner may know it, or null. */
export async function causeKeyForPartner(db: Db, file: ClearingFile): Promise<SQL<string | null>> {
  const { result = [] } = await readAnalysis(db, CAUSES, file);
  const shared = result.filter(({ kind }) => SHARES_CAUSE[kind]).map(({ key }) => key);
  return sql`(case when ${inArray(causeOfDifference(), shared)} then ${causeOfDifference()} end)`;
}
