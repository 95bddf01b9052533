import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { FullConfig, FullResult, Reporter, Suite, TestCase, TestResult } from '@playwright/test/reporter';
import { locateAction } from './call-action';
import { labelOf, listEntryPoints } from './entry-points';
import { PRESSED } from './watch-actions';

const NARROWS_THE_RUN = /^(-g|--grep|--shard|--last-failed|--only-changed|--test-list|--list|--ui)|\.ts:\d+/;

/**
 * Fails a run of every spec unless each server action succeeded once in a page.
 * In any run, UNPRESSED=pattern lists the matching actions that did not.
 */
export default class UnpressedReporter implements Reporter {
  private readonly pressed = new Set<string | undefined>();
  private runsEverything = false;

  printsToStdio(): boolean {
    return false;
  }

  onBegin({ rootDir }: FullConfig, suite: Suite): void {
    const running = new Set(suite.suites.flatMap((project) => project.suites.map((file) => file.location?.file)));
    const specs = readdirSync(rootDir, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.spec.ts'),
    );
    this.runsEverything =
      specs.every((name) => running.has(join(rootDir, name))) && !process.argv.some((arg) => NARROWS_THE_RUN.test(arg));
  }

  onTestEnd(_test: TestCase, { annotations }: TestResult): void {
    for (const { type, description } of annotations) if (type === PRESSED) this.pressed.add(description);
  }

  async onEnd({ status }: FullResult): Promise<{ status: 'failed' } | undefined> {
    const { UNPRESSED, E2E_DEV, E2E_URL } = process.env;
    // A development server gives the actions other ids than the build does.
    if (E2E_DEV || E2E_URL) return;
    const required = this.runsEverything && status === 'passed';
    if (!required && !UNPRESSED) return;
    try {
      const wanted = new RegExp(required ? '' : UNPRESSED!);
      const actions = listEntryPoints().filter((entry) => entry.kind === 'action' && wanted.test(labelOf(entry)));
      const unpressed = actions.filter((action) => !this.pressed.has(locateAction(action)?.id ?? 'unused'));
      console.log(`\n${actions.length - unpressed.length} of ${actions.length} server actions succeeded in a page.`);
      for (const action of unpressed) console.log(`  never pressed: ${labelOf(action)}`);
      return required && unpressed.length > 0 ? { status: 'failed' } : undefined;
    } catch (error) {
      // A check that cannot run must not pass.
      console.error(error);
      return { status: 'failed' };
    }
  }
}
