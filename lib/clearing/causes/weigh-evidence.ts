import type { DifferenceCode } from '@/db/schema/clearing';
import type { Cause, Finding } from './cause';

/** A cause is named only if chance alone would give as good a fit less often than this. */
export const CHANCE_LIMIT = 0.01;

interface Tally {
  cause: Cause;
  code: DifferenceCode;
  sessions: number;
  logOdds: number;
  tried: number;
}

/** Among thousands of small amounts some fit any theory, so a cause has to fit more than luck would. */
export class Evidence {
  private readonly tallies = new Map<string, Tally>();
  private readonly rejected = new Map<DifferenceCode, number>();

  /** Counts a rejected session, and gives the key of the group that it may belong to. */
  add(code: DifferenceCode, finding: Finding | undefined): string | undefined {
    this.rejected.set(code, (this.rejected.get(code) ?? 0) + 1);
    if (!finding) return undefined;
    const key = `${code}:${finding.cause.key}`;
    let tally = this.tallies.get(key);
    if (!tally)
      this.tallies.set(
        key,
        (tally = { cause: { ...finding.cause, key }, code, sessions: 0, logOdds: 0, tried: finding.tried ?? 1 }),
      );
    tally.sessions++;
    tally.logOdds += Math.log(Math.max(finding.odds, 1));
    return key;
  }

  convincing(): Cause[] {
    const unexplained = new Map(this.rejected);
    return [...this.tallies.values()]
      .sort((a, b) => b.logOdds - a.logOdds || b.sessions - a.sessions)
      .filter(({ code, sessions, logOdds, tried }) => {
        const among = unexplained.get(code) ?? sessions;
        const convinces = logWaysToChoose(sessions, among) + Math.log(tried) - logOdds < Math.log(CHANCE_LIMIT);
        if (convinces) unexplained.set(code, among - sessions);
        return convinces;
      })
      .map(({ cause }) => cause);
  }
}

function logWaysToChoose(some: number, among: number): number {
  let total = 0;
  for (let n = 1; n <= Math.min(some, among - some); n++) total += Math.log((among - n + 1) / n);
  return total;
}
