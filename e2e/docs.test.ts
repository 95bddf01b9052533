import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';

const PAGES = ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)];

test('every source file that the docs name is there', () => {
  const named = PAGES.filter((page) => page.endsWith('.md')).flatMap(
    (page) => readFileSync(packagePath(page), 'utf8').match(/\w[\w-]*(\/[\w.-]+)+\.tsx?\b/g) ?? [],
  );
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((path) => !existsSync(packagePath(path)) && !existsSync(packagePath(`lib/${path}`)))).toEqual([]);
});
