import { chmodSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { isRoot } from './processes';
import { findInstalled } from './programs';

const parent = realpathSync(mkdtempSync(join(tmpdir(), 'roamledger-')));
chmodSync(parent, 0o755);
afterAll(() => rmSync(parent, { recursive: true }));

function install(name: string, version: string, tools = ['postgres', 'initdb', 'pg_ctl']) {
  const folder = join(parent, name);
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  const script = `#!/bin/sh\necho 'postgres (PostgreSQL) ${version}'\n`;
  for (const tool of tools) writeFileSync(join(folder, tool), script, { mode: 0o755 });
  return folder;
}

const debian = install('debian', '17.6 (Debian 17.6-0+deb13u1)');

test('only a whole Postgres of the version that opens our data folders is taken', () => {
  const unfit = [
    join(parent, 'absent'),
    install('older', '15.17'),
    install('newer', '18.1'),
    install('partial', '17.6', ['postgres']),
    relative('.', debian),
  ];
  expect(findInstalled(unfit)).toBeUndefined();
  expect(findInstalled([...unfit, debian])).toBe(debian);
});

test('a link to the server leads to its other programs', () => {
  const links = install('links', '', []);
  symlinkSync(join(debian, 'postgres'), join(links, 'postgres'));
  expect(findInstalled([links])).toBe(debian);
});

test("root passes over a Postgres that the server's account could not run", () => {
  const hidden = install('hidden', '17.6');
  chmodSync(hidden, 0o700);
  expect(findInstalled([hidden, debian])).toBe(isRoot ? debian : hidden);
});
