import { createPrivateKey, type KeyObject } from 'node:crypto';
import ssh2 from 'ssh2';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';

const PKCS8 = /^-----BEGIN (ENCRYPTED )?PRIVATE KEY-----/m;

export function isLocked(text: string): boolean {
  if (PKCS8.test(text)) return text.includes('BEGIN ENCRYPTED');
  const key = ssh2.utils.parseKey(text);
  return key instanceof Error && key.message.includes('no passphrase given');
}

/** A key in OpenSSH, PEM, PKCS#8 or PuTTY form, as ssh2 can read it without a passphrase. */
export function unlockKey(text: string, passphrase?: string): string {
  const locked = isLocked(text);
  if (locked && !passphrase) throw refusalAt('passphrase', 'This key is locked. Give its passphrase.');
  const unreadable = ({ message }: Error): Refusal =>
    locked
      ? refusalAt('passphrase', 'The passphrase does not open this key.')
      : refusalAt('privateKey', `The private key cannot be read: ${message}`);
  let pem = text;
  if (!PKCS8.test(text)) {
    const parsed = ssh2.utils.parseKey(text, locked ? passphrase : undefined);
    if (parsed instanceof Error) throw unreadable(parsed);
    if (!parsed.isPrivateKey()) throw refusalAt('privateKey', 'This is a public key. Paste the private one.');
    if (!locked) return text;
    pem = parsed.getPrivatePEM();
    if (!PKCS8.test(pem)) return pem;
  }
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: pem, passphrase });
  } catch (error) {
    throw unreadable(error as Error);
  }
  const converted = convert(key);
  if (converted && !(ssh2.utils.parseKey(converted) instanceof Error)) return converted;
  throw refusalAt('privateKey', 'SSH cannot use this kind of key. Give an RSA, ECDSA or Ed25519 key.');
}

function convert(key: KeyObject): string | undefined {
  if (key.asymmetricKeyType === 'rsa') return key.export({ type: 'pkcs1', format: 'pem' }).toString();
  if (key.asymmetricKeyType === 'ec') return key.export({ type: 'sec1', format: 'pem' }).toString();
  return key.asymmetricKeyType === 'ed25519' ? inOpenSshForm(key) : undefined;
}

/** SSH's strings: each after its length. */
function strings(...parts: (Buffer | string)[]): Buffer {
  return Buffer.concat(
    parts.flatMap((part) => {
      const length = Buffer.alloc(4);
      length.writeUInt32BE(part.length);
      return [length, Buffer.from(part)];
    }),
  );
}

/** The only form in which ssh2 reads an Ed25519 key, and one that Node does not write. */
function inOpenSshForm(key: KeyObject): string {
  const { d, x } = key.export({ format: 'jwk' });
  const [seed, point] = [d, x].map((part) => Buffer.from(part!, 'base64url'));
  const publicPart = strings('ssh-ed25519', point);
  const [checkNumbers, padding, oneKey] = [Buffer.alloc(8), Buffer.from([1, 2, 3, 4, 5]), Buffer.from([0, 0, 0, 1])];
  const privatePart = Buffer.concat([checkNumbers, publicPart, strings(Buffer.concat([seed, point]), ''), padding]);
  const header = Buffer.concat([Buffer.from('openssh-key-v1\0'), strings('none', 'none', ''), oneKey]);
  const body = Buffer.concat([header, strings(publicPart, privatePart)]).toString('base64');
  return `-----BEGIN OPENSSH PRIVATE KEY-----\n${body}\n-----END OPENSSH PRIVATE KEY-----`;
}
