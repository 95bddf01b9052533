import { PLAN_KEYS, type PlanKey } from '@/db/schema/session-fields';
import { CONDITIONS, type Condition, type Plan } from '@/lib/contracts/agreements/terms/contract';
import { matcherOf } from '@/lib/contracts/agreements/terms/plans';
import { homeRealmOf } from '../accounting/nai';

export const FACT_KEYS = ['username', 'nas', 'baseStationId', ...PLAN_KEYS] as const;

/** What a session's plan is chosen by. */
export type PlanFacts = { username: string } & { [Key in 'nas' | 'baseStationId' | PlanKey]?: string | null };

/** Where each condition looks. */
const LOOKS_AT: Record<Condition, (keyof PlanFacts)[]> = {
  realms: ['username'],
  nas: ['nas', 'nasIp'],
  baseStations: ['baseStationId'],
  qos: ['filterId', 'offeredService'],
  accessPoints: ['accessPoint'],
  imsis: ['imsi'],
};

/** For each of a plan's conditions: the fact that meets it, if one does. */
type Test = (facts: PlanFacts) => keyof PlanFacts | undefined;

/** Those that a call in a TAP file can be seen to meet. */
const TOLD_BY_CALLS: readonly Condition[] = ['realms', 'accessPoints', 'imsis'];

function testsOf({ when }: Plan, conditions: readonly Condition[] = CONDITIONS): Test[] {
  return conditions.flatMap((condition): Test[] => {
    const patterns = when[condition];
    if (!patterns) return [];
    // A base station's ID is kept as bare hex digits, however people write it.
    const fits = matcherOf(
      condition === 'baseStations' ? patterns.flatMap((id) => [id, id.replace(/^0x|[:-]/gi, '')]) : patterns,
    );
    if (condition === 'realms') return [({ username }) => (fits(homeRealmOf(username)) ? 'username' : undefined)];
    return [(facts) => LOOKS_AT[condition].find((key) => fits(facts[key]))];
  });
}

export interface PlanChooser {
  /** The place of the first plan that fits, or -1. */
  placeOf: (facts: PlanFacts) => number;
  /** Every place that it could have, were the facts known that a call does not tell. */
  possiblePlaces: (facts: PlanFacts) => number[];
  /** The facts by which the plan at that place fits. They alone lead to the same plan. */
  reasonsFor: (place: number, facts: PlanFacts) => (keyof PlanFacts | undefined)[];
}

export function planChooser(plans: readonly Plan[]): PlanChooser {
  const tests = plans.map((plan) => testsOf(plan));
  const told = plans.map((plan) => testsOf(plan, TOLD_BY_CALLS));
  return {
    possiblePlaces(facts) {
      const places: number[] = [];
      for (const [place, known] of told.entries()) {
        if (known.some((test) => test(facts) === undefined)) continue;
        places.push(place);
        if (known.length === tests[place].length) return places;
      }
      return [...places, -1];
    },
    placeOf: (facts) => tests.findIndex((all) => all.every((test) => test(facts) !== undefined)),
    reasonsFor: (place, facts) => tests[place].map((test) => test(facts)),
  };
}

/** The first record's facts, and the second's where it has none. For a table, which may simply lack a column. */
export function withFactsOf<Session extends PlanFacts>(session: Session, other: PlanFacts): Session {
  return {
    ...session,
    ...Object.fromEntries(FACT_KEYS.map((key) => [key, session[key] || (other[key] ?? session[key])])),
  };
}

/** A call's usage, with our own record's facts wherever that has them. */
export function underFactsOf<Call extends PlanFacts>(call: Call, own: PlanFacts): Call {
  return { ...call, ...Object.fromEntries(FACT_KEYS.map((key) => [key, own[key] || call[key]])) };
}
