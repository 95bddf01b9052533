import type { Format } from './format';

// Ordinals count on where a format's numbers start again: after 999999, ordinal 1,000,000 is number 000001.

export function nameAt(format: Format, series: string, sender: string, recipient: string, ordinal: number): string {
  return format.fileName(series, sender, recipient, ((ordinal - 1) % format.lastNumber) + 1);
}

export function ordinalOf({ lastNumber }: Format, number: number, highest: number | null): number {
  if (highest === null) return number;
  const inCycle = Math.floor((highest - 1) / lastNumber) * lastNumber + number;
  // Only this near a cycle's end or start is a number read as the next or the previous cycle's.
  const near = Math.ceil(lastNumber / 1000);
  const acrossTheTurn = [inCycle + lastNumber, inCycle - lastNumber];
  return acrossTheTurn.find((ordinal) => ordinal > 0 && Math.abs(ordinal - highest) <= near) ?? inCycle;
}

/** Without the folder, and without the suffixes that browsers and tools add. */
export function bareFileName(name: string): string {
  const base = name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1).slice(0, 255);
  return base.replace(/(\.[a-z][a-z0-9]{0,4}|\.\d{1,2}| ?\(\d+\)| - copy| copy)+$/i, '') || base;
}
