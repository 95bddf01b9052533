import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** Run by their own scripts: one needs other vendors' servers, the other the npm registry and many minutes. */
const APART = ['peers', 'install'];
const root = import.meta.dirname;
process.env.ROAMLEDGER_ROOT = root;
// A test must never reach the database of whoever runs it.
delete process.env.DATABASE_URL;
delete process.env.ROAMLEDGER_DATA;

export default defineConfig(({ mode }) => ({
  resolve: { alias: { '@': root } },
  test: {
    include: [`${APART.includes(mode) ? `e2e/${mode}` : '{app,components,db,lib,e2e}'}/**/*.test.{ts,tsx}`],
    exclude: APART.filter((name) => name !== mode).map((name) => `e2e/${name}/**`),
    // Two of the peers' tests start sshd, which has one folder under /run.
    fileParallelism: !APART.includes(mode),
    globalSetup: 'db/testing/server.ts',
    env: { ROAMLEDGER_SECRET: 'a secret that only the tests use', LOG_LEVEL: process.env.LOG_LEVEL ?? 'silent' },
    // The tests mostly wait for Postgres, so no core is left idle for the runner.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: ['next-auth'] } },
  },
}));
