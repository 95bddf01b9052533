import { hash } from 'node:crypto';

export const sha256 = (text: string): string => hash('sha256', text);

/** JSON with its keys in order, so that equal values give equal digests. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) =>
    each && typeof each === 'object' && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
}
