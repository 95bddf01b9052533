import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** Paths of PEM files. */
export interface Identity {
  certificate: string;
  key: string;
}

/** A certificate that bears `name`, signed by the authority or else by itself. */
export function makeCertificate(folder: string, name: string, authority?: Identity): Identity {
  const [certificate, key] = ['crt', 'key'].map((suffix) => join(folder, `${name}.${suffix}`));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2'.split(' ');
  const signing = authority && [
    ...['-CA', authority.certificate, '-CAkey', authority.key],
    ...['-addext', 'basicConstraints=CA:FALSE'],
    ...['-addext', `subjectAltName=${/^[\d.]+$/.test(name) ? 'IP' : 'DNS'}:${name}`],
  ];
  const output = ['-subj', `/CN=${name}`, '-keyout', key, '-out', certificate];
  execFileSync('openssl', [...request, ...(signing ?? []), ...output], { stdio: 'pipe' });
  return { certificate, key };
}
