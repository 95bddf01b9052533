import { randomInt } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { TOTP } from 'otpauth';
import { users, type User } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { decryptSecret } from '@/lib/core/io/secrets';
import { sha256 } from '@/lib/core/text/digests';
import { actorOf } from './user';

const STEP_MS = 30_000;
const LETTERS = 'abcdefghjkmnpqrstuvwxyz23456789';

const bare = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase();

export function totpFor(email: string, secret: string): TOTP {
  return new TOTP({ issuer: 'Roamledger', label: email, secret });
}

/** Ten codes of 79 bits each: too many to guess, so a fast hash is enough. */
export function newRecoveryCodes(): { codes: string[]; hashes: string[] } {
  const group = (): string => Array.from({ length: 4 }, () => LETTERS[randomInt(LETTERS.length)]).join('');
  const codes = Array.from({ length: 10 }, () => Array.from({ length: 4 }, group).join('-'));
  return { codes, hashes: codes.map((code) => sha256(bare(code))) };
}

/** Accepts an authenticator's code or a recovery code, each only once. The user's row must be locked. */
export async function spendCode(tx: Omit<TxContext, 'actor'>, user: User, typed: string): Promise<boolean> {
  const code = bare(typed);
  const row = eq(users.id, user.id);
  if (user.recoveryHashes.includes(sha256(code))) {
    const recoveryHashes = user.recoveryHashes.filter((hash) => hash !== sha256(code));
    await tx.db.update(users).set({ recoveryHashes }).where(row);
    await recordAudit(
      { ...tx, actor: actorOf(user) },
      {
        action: 'user.recovery-code',
        summary: `Used a recovery code; ${recoveryHashes.length} left.`,
        partner: user.partner,
        subject: `user:${user.id}`,
      },
    );
    return true;
  }
  if (!user.totpSecret || !/^\d{6}$/.test(code)) return false;
  const timestamp = tx.now().getTime();
  const drift = totpFor(user.email, decryptSecret(user.totpSecret)).validate({ token: code, timestamp, window: 1 });
  if (drift === null) return false;
  const step = Math.floor(timestamp / STEP_MS) + drift;
  if (step <= user.totpLastStep) return false;
  await tx.db.update(users).set({ totpLastStep: step }).where(row);
  return true;
}
