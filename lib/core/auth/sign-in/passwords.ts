import { hash, verify } from '@node-rs/argon2';
import { z } from 'zod';

export const passwordSchema = z
  .string('Choose a password')
  .min(12, 'Use at least 12 characters')
  .max(200, 'Use at most 200 characters')
  .refine((password) => new Set(password).size >= 5, 'Use at least five different characters');

/** Argon2id, with RFC 9106's settings for 64 MiB. */
export function hashPassword(password: string): Promise<string> {
  return hash(password.normalize('NFKC'), { memoryCost: 65_536, timeCost: 3, parallelism: 4 });
}

/** Takes as long without a hash as with one, so that timing does not tell which accounts exist. */
export async function passwordMatches(passwordHash: string | null | undefined, password: string): Promise<boolean> {
  if (passwordHash) return verify(passwordHash, password.normalize('NFKC'));
  await hashPassword(password);
  return false;
}
