import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';

const PAGES = ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)];

const textOf = (page: string) => readFileSync(packagePath(page), 'utf8');
const TEXTS = PAGES.filter((page) => page.endsWith('.md'));

test('every link leads to a page, and to a heading that it has', () => {
  const anchorsOf = (page: string) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = TEXTS.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(packagePath(target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('every source file that the docs name is there', () => {
  const named = TEXTS.flatMap((page) => textOf(page).match(/\w[\w-]*(\/[\w.-]+)+\.tsx?\b/g) ?? []);
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((path) => !existsSync(packagePath(path)) && !existsSync(packagePath(`lib/${path}`)))).toEqual([]);
});
