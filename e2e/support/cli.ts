import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '@/db/install/package-root';

export type Environment = Record<string, string | undefined>;

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  process: ChildProcess;
  /** So far. */
  output: Omit<Outcome, 'status'>;
  finished: Promise<Outcome>;
  /** Resolves with the first match in what the command has printed, and rejects if it ends without one. */
  printed: (pattern: RegExp) => Promise<RegExpMatchArray>;
  stop: () => Promise<Outcome>;
}

export function startCommand(command: string, args: string[], env: Environment, cwd?: string): Running {
  const child = spawn(command, args, { cwd, env: { ...process.env, FORCE_COLOR: undefined, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const finished = once(child, 'close').then(([status]): Outcome => ({ status, ...output }));
  return {
    process: child,
    output,
    finished,
    printed: (pattern) =>
      new Promise((resolve, reject) => {
        const look = (): void => {
          const match = `${output.stdout}\n${output.stderr}`.match(pattern);
          if (match) resolve(match);
        };
        look();
        child.stdout.on('data', look);
        child.stderr.on('data', look);
        void finished.then(() => reject(new Error(`It ended without printing ${pattern}:\n${output.stderr}`)));
      }),
    stop: () => {
      child.kill();
      return finished;
    },
  };
}

/** Starts `roamledger ...` as an operator would. */
export function startCli(args: string[], env: Environment = {}): Running {
  return startCommand(process.execPath, [packagePath('lib/cli/roamledger.js'), ...args], env);
}

/** Returns what the command printed, and throws unless it exits with 0. */
export async function runCli(args: string[], env: Environment = {}): Promise<string> {
  const { status, stdout, stderr } = await startCli(args, env).finished;
  if (status !== 0) throw new Error(`roamledger ${args[0]} exited with ${status}:\n${stderr}${stdout}`);
  return stdout;
}
