import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import layout from '../.ci/lint/layout.js';
import { scratchFolder } from './support/scratch-folder';

/** What one of the linter's rules finds in a project of these files. */
function findings(rule, options, files) {
  const cwd = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const config = { files: ['**/*.ts'], plugins: { layout }, rules: { [`layout/${rule}`]: ['error', ...options] } };
  return Object.entries(files).flatMap(([path, text]) =>
    new Linter({ cwd }).verify(text, config, join(cwd, path)).map(({ message }) => `${path}: ${message}`),
  );
}

test('a layer imports only from below, however the path is written', () => {
  const files = {
    'db/a.ts': "import('../lib/core/b')",
    'lib/core/b.ts': "import '@/db/a'",
    'lib/odd/c.ts': "import '@/db/a'",
  };
  expect(findings('one-way', [['db', 'lib/core']], files)).toEqual([
    'db/a.ts: db lies below lib/core, and may not import from it.',
    'lib/odd/c.ts: lib/odd is in none of the layers.',
  ]);
});

test('circles are found among files, and among folders whose files make none', () => {
  const files = {
    'lib/x/a.ts': "import './b'",
    'lib/x/b.ts': "export * from './a'",
    'lib/y/c.ts': "import '../z/d'",
    'lib/y/f.ts': '',
    'lib/z/d.ts': '',
    'lib/z/e.ts': "import '@/lib/y/f'",
  };
  expect(findings('no-circles', [], files)).toEqual([
    'lib/x/a.ts: Imports run in a circle: lib/x/a.ts > lib/x/b.ts > lib/x/a.ts.',
    'lib/x/b.ts: Imports run in a circle: lib/x/b.ts > lib/x/a.ts > lib/x/b.ts.',
    'lib/y/c.ts: Imports run in a circle: lib/y > lib/z > lib/y.',
    'lib/z/e.ts: Imports run in a circle: lib/z > lib/y > lib/z.',
  ]);
});

test('a fence lets in only those that it names', () => {
  const enter = "import '@/lib/inner/a'";
  const files = { 'lib/inner/a.ts': '', 'lib/inner/b.ts': enter, 'lib/door.ts': enter, 'lib/other.ts': enter };
  expect(findings('fences', [{ around: 'lib/inner', openTo: ['lib/door.ts'], advice: 'Knock.' }], files)).toEqual([
    'lib/other.ts: lib/inner is closed to this file. Knock.',
  ]);
});

test('a folder is too wide by its source files alone', () => {
  const files = { 'lib/x/a.ts': '', 'lib/x/b.ts': '', 'lib/y/a.ts': '', 'lib/y/a.test.ts': '' };
  expect(findings('folder-size', [1], files)).toEqual(['lib/x/a.ts: lib/x has 2 source files. Split it.']);
});

test("a format's word is found in code and in SQL, but not in prose", () => {
  const files = { 'lib/code.ts': "kind === 'X5'", 'lib/query.ts': "sql`kind = 'X5'`", 'lib/prose.ts': "'Send an X5.'" };
  expect(findings('roles-not-kinds', [['X5']], files).map((found) => found.split(':')[0])).toEqual([
    'lib/code.ts',
    'lib/query.ts',
  ]);
});
