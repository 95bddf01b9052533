import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '@/db/install/package-root';
import type { Identity } from './certificates';
import { acceptsConnections, freeTcpPort, LOOPBACK, startServer } from './process';

export interface Nginx {
  /** Where plain HTTP is sent on to TLS. */
  plainPort: number;
  stop: () => Promise<void>;
}

/** Runs the site that we ship, with only its ports and its certificate changed. */
export async function startNginx(
  folder: string,
  ports: { tls: number; portal: number },
  identity: Identity,
): Promise<Nginx> {
  const plainPort = await freeTcpPort();
  const changes = {
    'listen 80': `listen ${LOOPBACK}:${plainPort}`,
    'listen 443': `listen ${LOOPBACK}:${ports.tls}`,
    '127.0.0.1:3000': `${LOOPBACK}:${ports.portal}`,
    '/etc/ssl/roamledger/fullchain.pem': identity.certificate,
    '/etc/ssl/roamledger/key.pem': identity.key,
  };
  let site = await readFile(packagePath('deploy/nginx.conf'), 'utf8');
  for (const [shipped, ours] of Object.entries(changes)) {
    if (!site.includes(shipped)) throw new Error(`deploy/nginx.conf no longer has "${shipped}".`);
    site = site.replace(shipped, ours);
  }
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  const path = join(folder, 'nginx.conf');
  await writeFile(
    path,
    `daemon off; pid ${folder}/pid; events {} http { access_log off; ${temporary.join(' ')}\n${site}}`,
  );
  const stop = await startServer(['nginx', '-e', 'stderr', '-c', path], () =>
    acceptsConnections(ports.tls, { greets: false }),
  );
  return { plainPort, stop };
}
