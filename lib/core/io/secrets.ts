import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { Refusal } from '@/lib/core/errors/refusal';

// Credentials at rest. The key comes from ROAMLEDGER_SECRET, which is never in the database or in a backup.

/** A 32-byte key of its own for each purpose. */
export function deriveKey(purpose: string): Buffer {
  const secret = process.env.ROAMLEDGER_SECRET;
  if (!secret) throw new Error('ROAMLEDGER_SECRET is not set.');
  return Buffer.from(hkdfSync('sha256', secret, 'roamledger', purpose, 32));
}

export function encryptSecret(plain: string): string {
  const nonce = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', deriveKey('stored secrets'), nonce);
  const data = Buffer.concat([cipher.update(plain, 'utf8'), cipher.final()]);
  return `v1.${Buffer.concat([nonce, cipher.getAuthTag(), data]).toString('base64url')}`;
}

export function decryptSecret(stored: string): string {
  const key = deriveKey('stored secrets');
  try {
    const bytes = Buffer.from(stored.replace(/^v1\./, ''), 'base64url');
    const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12), { authTagLength: 16 });
    decipher.setAuthTag(bytes.subarray(12, 28));
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString('utf8');
  } catch {
    throw new Refusal(
      'A stored credential was saved under another ROAMLEDGER_SECRET. Restore that, or enter it again.',
    );
  }
}
