import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { Refusal } from '@/lib/core/errors/refusal';
import { damaged } from './format';

// An encrypted backup is an age file (age-encryption.org/v1) around the plain one, so `age --decrypt` opens it too.

const AGE_MAGIC = 'age-encryption.org/';
/** Scrypt then takes 64 MB. The default takes four times as much as that. */
const WORK_FACTOR = 16;

export const SHORTEST_PASSPHRASE = 16;

const asWebStream = (content: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> =>
  Readable.toWeb(Readable.from(content, { objectMode: false })) as ReadableStream<Uint8Array>;

export async function* encrypted(content: AsyncIterable<Uint8Array>, passphrase: string): AsyncGenerator<Uint8Array> {
  const encrypter = new (await import('age-encryption')).Encrypter();
  encrypter.setScryptWorkFactor(WORK_FACTOR);
  encrypter.setPassphrase(passphrase);
  yield* (await encrypter.encrypt(asWebStream(content))) as unknown as AsyncIterable<Uint8Array>;
}

async function isEncrypted(path: string): Promise<boolean> {
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(AGE_MAGIC.length)).finally(() => file.close());
  return buffer.toString() === AGE_MAGIC;
}

/** A backup's bytes, decrypted if need be. */
export async function* readPlain(path: string, passphrase: string | undefined): AsyncGenerator<Uint8Array> {
  if (!(await isEncrypted(path))) return yield* createReadStream(path);
  const name = basename(path);
  if (!passphrase) throw new Refusal(`${name} is encrypted. Put its passphrase in ROAMLEDGER_BACKUP_PASSPHRASE.`);

  const decrypter = new (await import('age-encryption')).Decrypter();
  decrypter.addPassphrase(passphrase);
  const plain = await decrypter.decrypt(asWebStream(createReadStream(path))).catch(() => {
    throw new Refusal(`That passphrase does not open ${name}. Nothing was restored.`);
  });
  try {
    yield* plain as unknown as AsyncIterable<Uint8Array>;
  } catch {
    throw damaged(name);
  }
}
