export const LAST_NUMBER = 999_999;
/** How near its end or start a cycle must be for a number to be read as the next or the previous cycle's. */
const NEAR_THE_TURN = 1000;

export interface FileName {
  /** Such as DCC: daily or monthly; charges, rejects or acknowledgement; charge or test. */
  prefix: string;
  sender: string;
  recipient: string;
  number: number;
}

export function parseFileName(name: string): FileName | undefined {
  const match = /^([DM][CRA][CT])_([A-Z0-9]{6})([A-Z0-9]{6})_(\d{6})$/.exec(name);
  return match ? { prefix: match[1], sender: match[2], recipient: match[3], number: Number(match[4]) } : undefined;
}

/** Without the folder, and without the suffixes that browsers and tools add. */
export function bareFileName(name: string): string {
  const base = name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1).slice(0, 255);
  return base.replace(/(\.[a-z][a-z0-9]{0,4}|\.\d{1,2}| ?\(\d+\)| - copy| copy)+$/i, '') || base;
}

export function prefixOf(cycle: 'D' | 'M', content: 'C' | 'R' | 'A', isTest: boolean): string {
  return `${cycle}${content}${isTest ? 'T' : 'C'}`;
}

/** Ordinals count on where numbers start again: ordinal 1,000,000 is number 000001. */
export function fileName(prefix: string, sender: string, recipient: string, ordinal: number): string {
  return `${prefix}_${sender}${recipient}_${String(((ordinal - 1) % LAST_NUMBER) + 1).padStart(6, '0')}`;
}

export function ordinalOf(number: number, highest: number | null): number {
  if (highest === null) return number;
  const inCycle = Math.floor((highest - 1) / LAST_NUMBER) * LAST_NUMBER + number;
  const acrossTheTurn = [inCycle + LAST_NUMBER, inCycle - LAST_NUMBER];
  return acrossTheTurn.find((ordinal) => ordinal > 0 && Math.abs(ordinal - highest) <= NEAR_THE_TURN) ?? inCycle;
}
