import { defineConfig } from 'vitest/config';

/** These need other vendors' servers installed. */
const PEERS = 'e2e/peers/**/*.test.ts';
const root = import.meta.dirname;
process.env.ROAMLEDGER_ROOT = root;
// A test must never reach the database of whoever runs it.
delete process.env.DATABASE_URL;
delete process.env.ROAMLEDGER_DATA;

export default defineConfig(({ mode }) => ({
  resolve: { alias: { '@': root } },
  test: {
    include: mode === 'peers' ? [PEERS] : ['{app,components,db,lib,e2e}/**/*.test.{ts,tsx}'],
    exclude: mode === 'peers' ? [] : [PEERS],
    globalSetup: 'db/testing/server.ts',
    env: { ROAMLEDGER_SECRET: 'a secret that only the tests use', LOG_LEVEL: process.env.LOG_LEVEL ?? 'silent' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: ['next-auth'] } },
  },
}));
