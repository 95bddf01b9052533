import { isDeepStrictEqual } from 'node:util';
import type { Day } from '@/lib/core/time/calendar';
import { timeline } from '@/lib/contracts/agreements/terms/check-terms';
import { agreedPeriods, endService, type Standing } from '@/lib/contracts/agreements/terms/service-periods';
import type { SetupAgreement } from './setup-format';
import { STATUSES, type AgreementStatus, type Suspension } from '@/lib/contracts/agreements/terms/terms';

type Service = Omit<Standing, 'suspensions'>;

/** A set-up file calls an agreement terminated from the notice on. */
export const statusInFile = ({
  status,
  terminatedFrom,
}: Pick<Standing, 'status' | 'terminatedFrom'>): AgreementStatus => (terminatedFrom === null ? status : 'terminated');

/** A file only moves an agreement forward, so that an old one cannot undo a suspension made here. */
export function importStanding(
  held: Standing | undefined,
  given: SetupAgreement,
  today: Day,
  warnings: string[],
): Standing {
  const { reference, status, commercialPeriods: stated } = given;
  const suspensions = mergeSuspensions(held?.suspensions ?? [], given.suspensions ?? []);
  if (!held || movesForward(held, given)) {
    const service = serviceOf(held, given, today);
    // A file that resumes service does not withdraw a termination.
    return { ...service, terminatedFrom: service.terminatedFrom ?? held?.terminatedFrom ?? null, suspensions };
  }
  if (statusInFile(held) !== status)
    warnings.push(`${reference} stays ${statusInFile(held)}: a file does not take it back to ${status}.`);
  else if (stated?.length && !isDeepStrictEqual(stated, agreedPeriods(held)))
    warnings.push(`${reference} keeps its days of service, which differ from the file's. Change them on its page.`);
  const { commercialPeriods, terminatedFrom } = held;
  return { status: held.status, commercialPeriods, terminatedFrom, suspensions };
}

function movesForward(held: Standing, { status, commercialPeriods: stated = [] }: SetupAgreement): boolean {
  const periods = held.commercialPeriods;
  const resumed = held.status !== 'terminated' && periods.length > 0 && stated.length > periods.length;
  return resumed || STATUSES.indexOf(status) > STATUSES.indexOf(statusInFile(held));
}

function serviceOf(held: Standing | undefined, given: SetupAgreement, today: Day): Service {
  const { status, commercialPeriods: stated } = given;
  if (status === 'commercial') {
    const fromFirstVersion = [{ from: timeline(given.versions)[0].effectiveFrom, until: null }];
    return { status, commercialPeriods: stated?.length ? stated : fromFirstVersion, terminatedFrom: null };
  }
  if (status !== 'suspended' && status !== 'terminated') return { status, commercialPeriods: [], terminatedFrom: null };
  const periods = endService(stated ?? held?.commercialPeriods ?? [], given.terminatedFrom ?? today, true);
  const last = periods.at(-1);
  const terminatedFrom = status === 'terminated' && (given.terminatedFrom ?? last?.until);
  if (!terminatedFrom || terminatedFrom <= today) return { status, commercialPeriods: periods, terminatedFrom: null };
  if (last?.until !== terminatedFrom)
    return { status: last ? 'suspended' : 'signed', commercialPeriods: periods, terminatedFrom };
  return { status: 'commercial', commercialPeriods: periods.with(-1, { ...last, until: null }), terminatedFrom };
}

/** The file adds suspensions, and ends those that are open here. */
function mergeSuspensions(held: Suspension[], given: Suspension[]): Suspension[] {
  const same = (a: Suspension) => (b: Suspension) => a.partner === b.partner && a.from === b.from;
  return [
    ...held.map((each) => (each.until === null ? (given.findLast(same(each)) ?? each) : each)),
    ...given.filter((each) => !held.some(same(each))),
  ].sort((a, b) => a.from.localeCompare(b.from));
}
