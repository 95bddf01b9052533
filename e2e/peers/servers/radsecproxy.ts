import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Identity } from './certificates';
import { LOOPBACK, makeFolder, startServer } from './process';

export interface ProxyParts {
  authority: Identity;
  identity: Identity;
  /** Its listening lines. */
  options: string;
  /** An agreement's entries, as they were exported. */
  exported: string;
  /** What the operator has beside them. */
  own: string;
}

/** A radsecproxy on loopback. Returns the way to stop it. */
export async function startRadsecproxy({
  authority,
  identity,
  options,
  exported,
  own,
}: ProxyParts): Promise<() => Promise<void>> {
  const folder = await makeFolder('radsecproxy');
  await writeFile(join(folder, 'agreement.conf'), exported);
  await writeFile(
    join(folder, 'radsecproxy.conf'),
    `${options}
sourceUDP ${LOOPBACK}
sourceTLS ${LOOPBACK}
tls default {
  CACertificateFile ${authority.certificate}
  CertificateFile ${identity.certificate}
  CertificateKeyFile ${identity.key}
}
Include ${folder}/agreement.conf
${own}
`,
  );
  const command = ['radsecproxy', '-f', '-d', '3', '-c', join(folder, 'radsecproxy.conf')];
  const stop = await startServer(command, (output) => output.includes('listening for'));
  return () => stop().then(() => rm(folder, { recursive: true }));
}
