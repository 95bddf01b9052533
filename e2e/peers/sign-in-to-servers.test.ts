import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connections } from '@/db/schema/operations';
import type { TestDatabase } from '@/db/testing/database';
import { encryptSecret } from '@/lib/core/io/secrets';
import { saveConnection } from '@/lib/workflows/transport/save-connection';
import { testConnection } from '@/lib/workflows/transport/test-connection';
import { createInstall } from '../support/installs';
import { scratchFolder } from '../support/scratch-folder';
import { makeCertificate } from './servers/certificates';
import { makeServedFolder } from './servers/process';
import { startSshd, type FileServer } from './servers/sshd';
import { startVsftpd } from './servers/vsftpd';

const WORKS = /^Signed in, read .* and wrote/;
const REFUSED = 'The server refused the user name, password or key.';
const PASSPHRASE = 'open the key';
let us: TestDatabase;
beforeAll(async () => void (us = await createInstall()));
afterAll(() => us.close());

async function serve<Server extends FileServer>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(server.stop);
  await makeServedFolder(join(server.root, 'both'));
  const folders = { pushFolder: `${server.remoteRoot}/both`, pullFolder: `${server.remoteRoot}/both` };
  const save = (changes = {}) => saveConnection(us.ctx(), { ...server.login, ...folders, peer: 'JPNHIK', ...changes });
  const tryWith = async (changes = {}) => (await testConnection(us.ctx(), { id: await save(changes) })).message;
  return { ...server, save, tryWith };
}

function lockedOpenSshKey(type: string) {
  const path = join(scratchFolder(), 'key');
  execFileSync('ssh-keygen', ['-q', '-t', type, '-a', '1', '-N', PASSPHRASE, '-f', path]);
  return { privateKey: readFileSync(path, 'utf8'), line: readFileSync(`${path}.pub`, 'utf8') };
}

test.each(['publickey,password', 'password,publickey'])('SFTP where the server wants %s', async (methods) => {
  const locked = ['ed25519', 'ecdsa', 'rsa'].map(lockedOpenSshKey);
  const { tryWith, password } = await serve(startSshd({ methods, authorized: locked.map(({ line }) => line) }));
  expect(await tryWith({ password })).toMatch(WORKS);
  for (const { privateKey } of locked)
    expect(await tryWith({ password, privateKey, passphrase: PASSPHRASE })).toMatch(WORKS);
  for (const half of [{}, { password, privateKey: '' }, { password: 'wrong' }])
    expect(await tryWith(half)).toBe(REFUSED);
});

test('SFTP with a password alone', async () => {
  const { tryWith, password } = await serve(startSshd({ methods: 'password' }));
  expect(await tryWith({ password, privateKey: '' })).toMatch(WORKS);
});

test('a passphrase stored in the place of the password opens its key, and is not sent', async () => {
  const { privateKey, line } = lockedOpenSshKey('ed25519');
  const { save, tryWith, password } = await serve(startSshd({ methods: 'publickey password', authorized: [line] }));
  expect(await tryWith({ privateKey, password: PASSPHRASE })).toMatch(WORKS);
  const id = await save();
  const asFirstStored = async (key: string, passphrase: string) => {
    await us.db.update(connections).set({ privateKey: encryptSecret(key), password: encryptSecret(passphrase) });
    return (await testConnection(us.ctx(), { id })).message;
  };
  expect(await asFirstStored(privateKey, PASSPHRASE)).toMatch(WORKS);
  // The server does not know this key, but would take its passphrase as the password.
  const options = { type: 'pkcs1', format: 'pem', cipher: 'aes-128-cbc', passphrase: password } as const;
  const unknown = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export(options).toString();
  expect(await asFirstStored(unknown, password)).toBe(REFUSED);
});

test('SFTP with PKCS#8 keys, locked or not', async () => {
  const pairs = [
    generateKeyPairSync('rsa', { modulusLength: 2048 }),
    generateKeyPairSync('ec', { namedCurve: 'P-384' }),
    generateKeyPairSync('ed25519'),
  ];
  const authorized = pairs.map(({ publicKey }) => {
    // This ssh-keygen converts no Ed25519 key. The line holds the type, and then the key's 32 bytes.
    if (publicKey.asymmetricKeyType === 'ed25519')
      return `ssh-ed25519 ${Buffer.concat([
        Buffer.from('\0\0\0\vssh-ed25519\0\0\0 '),
        publicKey.export({ type: 'spki', format: 'der' }).subarray(-32),
      ]).toString('base64')}`;
    const path = join(scratchFolder(), 'public.pem');
    writeFileSync(path, publicKey.export({ type: 'spki', format: 'pem' }));
    return execFileSync('ssh-keygen', ['-i', '-m', 'PKCS8', '-f', path], { encoding: 'utf8' });
  });
  const { tryWith } = await serve(startSshd({ authorized }));
  for (const { privateKey: key } of pairs) {
    const form = { type: 'pkcs8', format: 'pem' } as const;
    // A browser sends a text area's lines with CRLF.
    expect(await tryWith({ privateKey: key.export(form).toString().replaceAll('\n', '\r\n') })).toMatch(WORKS);
    const privateKey = key.export({ ...form, cipher: 'aes-256-cbc', passphrase: PASSPHRASE });
    expect(await tryWith({ privateKey, passphrase: PASSPHRASE })).toMatch(WORKS);
    await expect(tryWith({ privateKey })).rejects.toThrow('Give its passphrase');
    await expect(tryWith({ privateKey, passphrase: 'wrong' })).rejects.toThrow('does not open');
  }
});

test("any of the server's host keys may be the pinned one, and no other", async () => {
  const { tryWith, fingerprints } = await serve(startSshd({ hostKeyTypes: ['ed25519', 'ecdsa', 'rsa'] }));
  for (const hostKey of [...fingerprints, ...fingerprints]) expect(await tryWith({ hostKey })).toMatch(WORKS);
  expect(await tryWith({ hostKey: `SHA256:${'A'.repeat(43)}` })).toContain(`has changed: it is ${fingerprints[0]}`);
});

test.each(['ftps', 'ftps-implicit'] as const)('%s with a certificate that an authority signed', async (protocol) => {
  const folder = scratchFolder();
  const authority = makeCertificate(folder, 'Their authority');
  const [own, sibling] = ['ftp.partner.example', 'www.partner.example'].map((name) =>
    makeCertificate(folder, name, authority),
  );
  const pem = ({ certificate }) => readFileSync(certificate, 'utf8');
  const chain = { ...own, certificate: join(folder, 'chain.crt') };
  writeFileSync(chain.certificate, pem(own) + pem(authority));
  for (const shown of [own, chain]) {
    const { tryWith } = await serve(startVsftpd(protocol, shown));
    expect(await tryWith({ certificate: pem(own) })).toMatch(WORKS);
    for (const certificate of ['', pem(sibling)]) expect(await tryWith({ certificate })).toContain('is not trusted');
    expect(await tryWith({ certificate: pem(authority) })).toContain('made out to another name');
  }
  const { tryWith } = await serve(startVsftpd(protocol, makeCertificate(folder, '127.0.0.1', authority)));
  expect(await tryWith({ certificate: pem(authority) })).toMatch(WORKS);
  if (protocol === 'ftps') expect(await tryWith({ protocol: 'ftps-implicit' })).toContain('Choose explicit');
});
