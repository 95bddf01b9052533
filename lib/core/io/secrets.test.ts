import { afterEach, expect, test, vi } from 'vitest';
import { decryptSecret, encryptSecret } from './secrets';

afterEach(() => vi.unstubAllEnvs());

test.for(['', 'pässword 🔑', 'x'.repeat(5000)])(
  'a secret comes back as it was, and is never stored twice alike',
  (plain) => {
    expect(decryptSecret(encryptSecret(plain))).toBe(plain);
    expect(encryptSecret(plain)).not.toBe(encryptSecret(plain));
  },
);

test('a changed text, or another key, is refused', () => {
  const stored = encryptSecret('password');
  expect(() => decryptSecret(stored.slice(0, -2))).toThrow('another ROAMLEDGER_SECRET');
  vi.stubEnv('ROAMLEDGER_SECRET', 'another');
  expect(() => decryptSecret(stored)).toThrow('another ROAMLEDGER_SECRET');
});
