import { abs, compare, subtract, type Decimal } from '@/lib/core/money/decimal';

export interface Step {
  line: number;
  /** Rows of one account and currency share a balance. */
  book: string;
  change: Decimal;
  balance?: Decimal;
}

/** The lines whose change does not lead to their balance. Banks list the newest first or last, so the better way holds. */
export function checkSteps(steps: Step[]): { checked: number[]; wrong: number[] } {
  const [forward, backward] = [walk(steps), walk(steps.toReversed())];
  return backward.wrong.length < forward.wrong.length ? backward : forward;
}

export function followsButForSigns(steps: Step[]): boolean {
  return [steps, steps.toReversed()].some((each) => walk(each, abs).wrong.length === 0);
}

function walk(
  steps: Step[],
  seenAs: (amount: Decimal) => Decimal = (amount) => amount,
): { checked: number[]; wrong: number[] } {
  const before = new Map<string, Decimal | undefined>();
  const checked: number[] = [];
  const wrong: number[] = [];
  for (const { line, book, change, balance } of steps) {
    const last = before.get(book);
    before.set(book, balance);
    if (last === undefined || balance === undefined) continue;
    checked.push(line);
    if (compare(seenAs(subtract(balance, last)), seenAs(change)) !== 0) wrong.push(line);
  }
  return { checked, wrong };
}
