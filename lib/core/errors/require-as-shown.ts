import { hash } from 'node:crypto';
import { z } from 'zod';
import { Refusal } from './refusal';

// What a person confirms from a preview travels with the fingerprint of what it showed, and is checked under the lock.

export const fingerprintOf = (facts: unknown): string => hash('sha256', JSON.stringify(facts), 'base64url');

/** Absent where nothing was shown, as on the command line. */
export const shownSchema = z
  .string()
  .max(128)
  .regex(/^[\w-]*$/)
  .optional();

export function requireAsShown(subject: string, shown: string | undefined, current: string): void {
  if (shown === undefined || shown === current) return;
  throw new Refusal(`${subject} changed while you were looking. Reload the page before you decide.`);
}
