import { expect, test } from 'vitest';
import { admits, listEntryPoints } from '@/e2e/access/entry-points';
import { ROLES } from '@/lib/core/auth/actor';
import { sectionsFor, sidebarFor } from './navigation';

test.for(ROLES)('the sidebar of the role %s has at most 12 entries', (role) => {
  expect(sidebarFor(role).flatMap(({ sections }) => sections).length).toBeLessThanOrEqual(12);
});

test.for(ROLES)('the role %s is offered only pages that it may open', (role) => {
  const open = listEntryPoints().filter((entry) => entry.kind === 'page' && admits(entry, role));
  const offered = sectionsFor(role).flatMap(({ pages }) => pages.map(({ href }) => href));
  expect(open.map(({ path }) => path)).toEqual(expect.arrayContaining(offered));
});
