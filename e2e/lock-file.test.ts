import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';

test('the lock file names no registry', () => {
  expect(readFileSync(packagePath('package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
