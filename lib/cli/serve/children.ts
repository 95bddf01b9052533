import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '@/db/install/package-root';
import { log } from '@/lib/core/jobs/log';

// The portal and the worker run as processes of their own, so that a large import never holds up a page
// and a crash of either is mended by starting it afresh.

const GRACE_MILLISECONDS = 25_000;
const LONGEST_PAUSE_MILLISECONDS = 5000;

export type Environment = Record<string, string | undefined>;

export function forkVerb(args: string[], env: Environment): ChildProcess {
  // These stay up for months, so they keep their heap tighter than a command does.
  const execArgv = [...process.execArgv, '--heap-growing-percent=50'];
  return fork(packagePath('lib/cli/roamledger.js'), args, { env: { ...process.env, ...env }, execArgv });
}

export interface Child {
  /** False if the first process ended before it was ready. */
  ready: Promise<boolean>;
  /** Ends the process as a crash would, and another takes its place. */
  restart: () => void;
  stop: () => Promise<void>;
}

/** Keeps a verb running until it is told to stop. */
export function keepRunning(name: string, args: string[], env: Environment): Child {
  let child: ChildProcess;
  let timer: NodeJS.Timeout | undefined;
  let stopping = false;
  let pause = 0;
  const ready = new Promise<boolean>(function start(resolve): void {
    child = forkVerb(args, env);
    child.once('message', () => {
      pause = 0;
      log.debug({ child: child.pid }, `The ${name} is ready`);
      resolve(true);
    });
    child.once('exit', (code, signal) => {
      resolve(false);
      pause = Math.min(pause * 2 + 500, LONGEST_PAUSE_MILLISECONDS);
      timer = setTimeout(() => {
        if (stopping) return;
        log.warn({ code, signal }, `The ${name} ended, and is being started again`);
        start(resolve);
      }, pause);
    });
  });
  return {
    ready,
    restart: () => {
      pause = 0;
      child.kill('SIGKILL');
    },
    stop: async () => {
      stopping = true;
      if (child.exitCode === null && child.signalCode === null) {
        const deadline = setTimeout(() => child.kill('SIGKILL'), GRACE_MILLISECONDS);
        child.kill('SIGTERM');
        await once(child, 'exit');
        clearTimeout(deadline);
      }
      clearTimeout(timer);
    },
  };
}

export function untilSignalled(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

/** In a child: never outlive the parent, whatever ended it. */
export function followParent(): void {
  process.once('disconnect', () => process.exit(1));
  if (process.connected === false) process.exit(1);
}
