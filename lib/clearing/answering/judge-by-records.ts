// One bill of ours, judged from the partner's side by the rules that we hold its bills to.
import type { ClearingFile } from '@/db/schema/clearing';
import type { PartnerVerdict, Sureness } from '@/db/schema/partner-verdicts';
import { OWN_BILLED_KEYS, type BilledFields, type OwnFields } from '@/db/schema/session-fields';
import type { CauseSum, Finding, Setting, Suspect } from '@/lib/clearing/causes/cause';
import { RatingExplainer } from '@/lib/clearing/causes/explain-rating';
import { explainUsage } from '@/lib/clearing/causes/explain-usage';
import { unexplained } from '@/lib/clearing/causes/find-causes';
import { gapOf, gapsAmong } from '@/lib/clearing/causes/find-gaps';
import { BATCH_SIZE } from '@/lib/clearing/causes/read-rejects';
import { Evidence } from '@/lib/clearing/causes/weigh-evidence';
import { asBilled } from '@/lib/clearing/files/billed-rows';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { chargeOf, taxOf } from '@/lib/clearing/files/totals';
import { judgeSession } from '@/lib/clearing/judge/judge-session';
import { Refusal } from '@/lib/core/errors/refusal';
import { groupsOf } from '@/lib/core/lists/group-by';
import { compare, subtract, sum } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { withFactsOf } from '@/lib/usage/rating/choose-plan';
import { describeMissingRate, type PriceList } from '@/lib/usage/rating/pricing';
import type { Rater } from '@/lib/usage/rating/rate-session';

export type Matches = Record<Sureness | 'none', number>;

export interface Paired {
  recordNumber: number;
  billed: BilledSession;
  home?: { session: OwnFields; sureness: Sureness };
}

export interface Judged {
  verdicts: PartnerVerdict[];
  matches: Matches;
  causes: CauseSum[];
}

export function judgeByRecords(file: ClearingFile, pairs: Paired[], prices: PriceList, setting: Setting): Judged {
  const places = file.decimalPlaces ?? 2;
  const matches: Matches = { certain: 0, high: 0, medium: 0, low: 0, none: 0 };
  const found: { verdict: PartnerVerdict; suspect?: Suspect }[] = [];
  for (const { recordNumber, billed, home: theirs } of pairs) {
    const home = theirs && prices.hasPlans ? { ...theirs, session: withFactsOf(theirs.session, billed) } : theirs;
    matches[home?.sureness ?? 'none']++;
    const [charge, tax] = [chargeOf(billed), taxOf(billed)];
    const judged = judgeSession(
      { billed: { ...billed, charge, tax }, own: home?.session, duplicateOf: undefined, bars: [] },
      prices,
    );
    if (judged && 'waitsFor' in judged)
      throw new Refusal(
        `${file.name} cannot be checked until ${describeMissingRate(judged.waitsFor.pegQuery)} is on record.`,
      );
    if (!judged) continue;
    const { code, detail, expected } = judged;
    const rater = home && prices.at(home.session.startTime)?.rater;
    const terms = prices.at(billed.startTime)?.terms;
    found.push({
      verdict: {
        ...{ fileId: file.id, recordNumber, code, detail, rejects: code !== 'UNDER_BILLED', manual: false },
        billed: fromMicros(charge + tax, places),
        expected: fromMicros(expected, places),
        sureness: home?.sureness ?? null,
        cause: unexplained(code).key,
        homeSession: rater ? asRejected(home.session, rater) : null,
      },
      suspect: terms && { code, terms, billed, charge, tax, home: home?.session, homeIsIncomplete: false, expected },
    });
  }
  const rejects = found.filter(({ verdict }) => verdict.rejects);
  return { verdicts: found.map(({ verdict }) => verdict), matches, causes: nameCauses(rejects, pairs, setting) };
}

/** Only what a reject states of a session. The rest of the partner's record is not kept. */
function asRejected(session: OwnFields, rater: Rater): BilledSession {
  const fields = Object.fromEntries(OWN_BILLED_KEYS.map((key) => [key, session[key]])) as BilledFields;
  return asBilled(fields, rater.rate(session));
}

/** Gives each reject its cause, and sums them by it. */
function nameCauses(
  rejects: { verdict: PartnerVerdict; suspect?: Suspect }[],
  pairs: Paired[],
  setting: Setting,
): CauseSum[] {
  const explainer = new RatingExplainer(setting);
  const isMisrated = ({ code }: Suspect): boolean => code === 'WRONG_RATE' || code === 'WRONG_TAX';
  explainer.learnFrom(
    rejects.flatMap(({ suspect }) => (suspect && isMisrated(suspect) ? suspect : [])).slice(0, BATCH_SIZE),
  );
  const byEnd = pairs.map(({ billed: { nas, endTime }, home }) => ({ nas, endTime, isUnknown: !home }));
  const gaps = gapsAmong(
    byEnd.sort((a, b) => a.endTime - b.endTime),
    setting.checker,
  );
  const explain = (suspect: Suspect): Finding | undefined => {
    if (isMisrated(suspect)) return explainer.explain(suspect);
    if (!explainer.isRatedAsAgreed(suspect)) return undefined;
    const gap = suspect.code === 'UNKNOWN_SESSION' ? gapOf(gaps, suspect.billed) : undefined;
    return gap ? { cause: gap.cause, odds: Infinity } : explainUsage(setting, suspect);
  };

  const evidence = new Evidence();
  const keys = rejects.map(({ verdict, suspect }) => evidence.add(verdict.code, suspect && explain(suspect)));
  const named = new Map(evidence.convincing().map((cause) => [cause.key, cause]));
  rejects.forEach(({ verdict }, place) => named.has(keys[place] ?? '') && (verdict.cause = keys[place]!));
  return groupsOf(
    rejects.map(({ verdict }) => verdict),
    ({ cause }) => cause!,
  )
    .map((alike): CauseSum => {
      const [{ code, cause }] = alike;
      const [billed, expected] = [sum(alike.map((each) => each.billed)), sum(alike.map((each) => each.expected))];
      const figures = { code, sessions: alike.length, openSessions: alike.length, billed, expected };
      return { ...(named.get(cause!) ?? unexplained(code)), ...figures, atStake: subtract(billed, expected) };
    })
    .sort((a, b) => compare(b.atStake, a.atStake) || a.key.localeCompare(b.key));
}

declare module '@/db/schema/columns' {
  interface Documents {
    matches: Matches;
    checkCauses: CauseSum[];
  }
}
