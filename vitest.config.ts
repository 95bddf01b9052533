import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Run by their own scripts: one needs other vendors' servers, the other the npm registry and many minutes. */
const APART = ['peers', 'install'];
const root = import.meta.dirname;
process.env.ROAMLEDGER_ROOT = root;
// A test must never reach the database of whoever runs it.
delete process.env.DATABASE_URL;
delete process.env.ROAMLEDGER_DATA;

/** The tests in e2e/ take longest, and a fresh clone has no timings that would say so. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isLong = ({ moduleId }: TestSpecification): number => Number(moduleId.startsWith(`${root}/e2e/`));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig(({ mode }) => ({
  resolve: { alias: { '@': root } },
  test: {
    include: [`${APART.includes(mode) ? `e2e/${mode}` : '{app,components,db,lib,e2e}'}/**/*.test.{ts,tsx}`],
    exclude: APART.filter((name) => name !== mode).map((name) => `e2e/${name}/**`),
    // Two of the peers' tests start sshd, which has one folder under /run.
    fileParallelism: !APART.includes(mode),
    globalSetup: 'db/testing/server.ts',
    env: { ROAMLEDGER_SECRET: 'a secret that only the tests use', LOG_LEVEL: process.env.LOG_LEVEL ?? 'silent' },
    // The longest tests mostly wait for other processes.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
    sequence: { sequencer: LongestFirst },
    // A worker loads each module once. So `vi.mock` does not work, and spies and stubs end with their test.
    isolate: false,
    execArgv: ['--single-threaded-gc', '--min-semi-space-size=32', '--max-semi-space-size=32'],
    restoreMocks: true,
    unstubEnvs: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { inline: ['next-auth'] } },
  },
}));
