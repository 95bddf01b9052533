import { z } from 'zod';
import { whole } from '@/lib/contracts/partners/fields';

type Strength = 'refused' | 'weak' | 'sound';
interface Algorithm {
  label: string;
  strength: Strength;
  /** Its keyword in a strongSwan proposal. */
  keyword: string;
}

const algorithm = (label: string, keyword: string, strength: Strength = 'sound'): Algorithm => ({
  label,
  keyword,
  strength,
});

export const CIPHERS: Record<string, Algorithm> = {
  null: algorithm('No encryption', 'null', 'refused'),
  'des-cbc': algorithm('DES', 'des', 'refused'),
  '3des-cbc': algorithm('3DES', '3des', 'weak'),
  'aes128-cbc': algorithm('AES-128 CBC', 'aes128'),
  'aes256-cbc': algorithm('AES-256 CBC', 'aes256'),
  'aes128-gcm': algorithm('AES-128 GCM', 'aes128gcm16'),
  'aes256-gcm': algorithm('AES-256 GCM', 'aes256gcm16'),
};

export const INTEGRITY: Record<string, Algorithm> = {
  'hmac-md5-96': algorithm('MD5', 'md5', 'refused'),
  'hmac-sha1-96': algorithm('SHA-1', 'sha1', 'weak'),
  'aes-xcbc-96': algorithm('AES-XCBC-96', 'aesxcbc'),
  'hmac-sha256-128': algorithm('SHA-256', 'sha256'),
  'hmac-sha384-192': algorithm('SHA-384', 'sha384'),
  'hmac-sha512-256': algorithm('SHA-512', 'sha512'),
};

export const DH_GROUPS: Record<string, Algorithm> = {
  1: algorithm('Group 1 (768-bit)', 'modp768', 'refused'),
  2: algorithm('Group 2 (1024-bit)', 'modp1024', 'weak'),
  5: algorithm('Group 5 (1536-bit)', 'modp1536', 'weak'),
  14: algorithm('Group 14 (2048-bit)', 'modp2048'),
  15: algorithm('Group 15 (3072-bit)', 'modp3072'),
  16: algorithm('Group 16 (4096-bit)', 'modp4096'),
  19: algorithm('Group 19 (ECP 256)', 'ecp256'),
  20: algorithm('Group 20 (ECP 384)', 'ecp384'),
  21: algorithm('Group 21 (ECP 521)', 'ecp521'),
  31: algorithm('Group 31 (Curve25519)', 'curve25519'),
};

export const allowedIn = (table: Record<string, Algorithm>): string[] =>
  Object.keys(table).filter((key) => table[key].strength !== 'refused');

function oneOf(table: Record<string, Algorithm>): (value: string | number, check: z.RefinementCtx) => void {
  return (value, check) => {
    if (!Object.hasOwn(table, value)) check.addIssue(`Choose one of ${allowedIn(table).join(', ')}`);
    else if (table[value].strength === 'refused')
      check.addIssue(`${table[value].label} is below the minimum of the roaming guidelines`);
  };
}

const protection = {
  encryption: z.string().superRefine(oneOf(CIPHERS)),
  integrity: z.string().superRefine(oneOf(INTEGRITY)),
  lifetimeSeconds: whole(300, 604_800),
};

export const ipsecSchema = z.object({
  ike: z
    .object({ version: whole(1, 2), dhGroup: whole(0, 99).superRefine(oneOf(DH_GROUPS)), ...protection })
    .refine((ike) => ike.version === 2 || !ike.encryption.endsWith('gcm'), {
      path: ['encryption'],
      message: 'IKEv1 cannot use AES-GCM: choose IKEv2 or a CBC cipher',
    }),
  esp: z.object({ ...protection, perfectForwardSecrecy: z.boolean() }),
});
export type Ipsec = z.output<typeof ipsecSchema>;

function preset(version: number, dhGroup: number, encryption: string, integrity: string, secrecy: boolean): Ipsec {
  return {
    ike: { version, dhGroup, encryption, integrity, lifetimeSeconds: 86_400 },
    esp: { encryption, integrity, perfectForwardSecrecy: secrecy, lifetimeSeconds: 28_800 },
  };
}

/** The first two are the columns of Table 4 in the roaming guidelines. */
export const IPSEC_PRESETS = {
  minimum: preset(1, 2, '3des-cbc', 'hmac-sha1-96', false),
  recommended: preset(2, 14, 'aes128-cbc', 'aes-xcbc-96', true),
  modern: preset(2, 20, 'aes256-gcm', 'hmac-sha384-192', true),
};

export function ipsecWarning({ ike, esp }: Ipsec): string | undefined {
  const chosen = [
    DH_GROUPS[ike.dhGroup],
    ...[ike, esp].flatMap((phase) => [CIPHERS[phase.encryption], INTEGRITY[phase.integrity]]),
  ];
  const weak = [...new Set(chosen)].filter((choice) => choice?.strength === 'weak').map(({ label }) => label);
  return weak.length > 0 ? `Allowed by the guidelines, but weak today: ${weak.join(', ')}.` : undefined;
}
