import { readProcFile } from '@/db/embedded/processes';
import { startCli, type Environment } from '../support/cli';

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** A process's peak resident memory so far. Only Linux tells it. */
export function peakMegabytes(pid: number | undefined): number {
  return Number(readProcFile(pid ?? 0, 'status')?.match(/VmHWM:\s+(\d+)/)?.[1] ?? 0) / 1024;
}

export interface Run {
  seconds: number;
  megabytes: number;
}

/**
 * Runs a command as an operator would, start-up included. With `done`, the clock stops when it prints that,
 * since a command goes on to do the jobs that it queued, such as opening disputes.
 */
export async function timeCli(env: Environment, args: string[], done?: RegExp): Promise<Run> {
  const start = performance.now();
  const running = startCli(args, env);
  let megabytes = 0;
  const watch = setInterval(() => (megabytes = Math.max(megabytes, peakMegabytes(running.process.pid))), 50);
  await (done ? running.printed(done) : running.finished).catch(() => {});
  const elapsed = (performance.now() - start) / 1000;
  const { status, stdout, stderr } = await running.finished;
  clearInterval(watch);
  if (status !== 0) throw new Error(`roamledger ${args[0]} exited with ${status}: ${stderr}${stdout}`);
  return { seconds: elapsed, megabytes };
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

/** A wrong result must never pass for a fast one. */
export function expectEqual(what: string, found: unknown, expected: unknown): void {
  if (String(found) !== String(expected)) throw new Error(`${what}: found ${found}, expected ${expected}`);
}

export function report(what: string, ...figures: string[]): void {
  console.log(`${what.padEnd(44)} ${figures.join('  ')}`);
}

export function reportRun(what: string, run: Run, baseline: number[], target: number): void {
  const total = baseline.reduce((a, b) => a + b);
  const parts = baseline.length > 1 ? ` (${baseline.map((part) => part.toFixed(1)).join(' + ')})` : '';
  const ratio = run.seconds / total;
  report(
    what,
    `${run.seconds.toFixed(1)} s`,
    `baseline ${total.toFixed(1)} s${parts}`,
    `${ratio.toFixed(2)} x, target ${target} x: ${ratio <= target ? 'met' : 'MISSED'}`,
    `${run.megabytes.toFixed(0)} MB`,
  );
}
