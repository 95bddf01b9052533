import { rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureInstalled, isStale, root, runStep } from './checkout.js';

const SOURCES = ['app', 'components', 'lib', 'db', 'proxy.ts', 'next.config.js', 'package-lock.json'];
const STAMP = '.next/built';

/** Turbopack is quicker, but leaves links into node_modules that a package cannot carry: `portable` uses webpack. */
export function buildPortal({ portable = false } = {}) {
  ensureInstalled();
  const startedAt = new Date();
  console.error('Building the portal...');
  rmSync(join(root, STAMP), { force: true });
  runStep(process.execPath, ['node_modules/next/dist/bin/next', 'build', ...(portable ? ['--webpack'] : [])], {
    NEXT_TELEMETRY_DISABLED: '1',
    NODE_ENV: 'production',
  });
  writeFileSync(join(root, STAMP), '');
  utimesSync(join(root, STAMP), startedAt, startedAt);
}

export function refreshPortal() {
  if (isStale(STAMP, SOURCES)) buildPortal();
}
