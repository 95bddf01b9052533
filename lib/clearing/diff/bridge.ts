import type { ClearingFile, CodeSum, DifferenceCode } from '@/db/schema/clearing';
import { add, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { CODE_LABELS } from '@/lib/clearing/files/labels';

export interface Figure {
  sessions: number;
  amount: Decimal;
}

/** Billed, less each reason, is accepted; with what disputes have given back since, it is owed. */
export interface Bridge {
  billed: Figure;
  reasons: (Figure & { code: DifferenceCode; expected: Decimal })[];
  accepted: Figure;
  /** Absent while nothing has been upheld or settled. */
  resolved?: Figure;
  owed?: Figure;
  /** By how much they fall short of our own figures. */
  underBilled: Figure;
}

const sessionsIn = (sums: CodeSum[]): number => sums.reduce((total, { sessions }) => total + sessions, 0);
const billedIn = (sums: CodeSum[]): Decimal => sum(sums.map(({ billed }) => billed));
const expectedIn = (sums: CodeSum[]): Decimal => sum(sums.map(({ expected }) => expected));

export function bridgeOf(file: ClearingFile): Bridge {
  const billed = { sessions: file.sessions, amount: add(file.charges, file.taxes) };
  const rejected = file.byCode.filter(({ outcome }) => outcome !== 'accepted');
  const reasons = (Object.keys(CODE_LABELS) as DifferenceCode[])
    .map((code) => ({ code, sums: rejected.filter((each) => each.code === code) }))
    .filter(({ sums }) => sums.length > 0)
    .map(({ code, sums }) => ({
      code,
      sessions: sessionsIn(sums),
      amount: billedIn(sums),
      expected: expectedIn(sums),
    }));
  const accepted = {
    sessions: billed.sessions - sessionsIn(rejected),
    amount: subtract(billed.amount, billedIn(rejected)),
  };
  const short = file.byCode.filter(({ code, outcome }) => code === 'UNDER_BILLED' && outcome === 'accepted');
  const underBilled = { sessions: sessionsIn(short), amount: subtract(expectedIn(short), billedIn(short)) };
  const given = sessionsIn(rejected.filter(({ outcome }) => outcome === 'upheld' || outcome === 'settled'));
  if (given === 0 || file.replacedBy || file.isTest) return { billed, reasons, accepted, underBilled };
  const owed = { sessions: accepted.sessions + given, amount: add(file.owedCharges, file.owedTaxes) };
  return {
    billed,
    reasons,
    accepted,
    underBilled,
    owed,
    resolved: { sessions: given, amount: subtract(owed.amount, accepted.amount) },
  };
}
