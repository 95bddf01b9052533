import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = join(fileURLToPath(import.meta.url), '../../../..');

/** A checkout builds what it lacks. An installed package comes built, and without its sources. */
export const isCheckout = existsSync(join(root, 'tsconfig.json'));

/** Every file under these paths that a build can depend on, from the root. */
export function listSources(paths) {
  return paths
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) => {
      if (!statSync(join(root, path)).isDirectory()) return [path];
      const names = readdirSync(join(root, path), { recursive: true });
      return names.filter((name) => /\.\w+$/.test(name) && !name.includes('.test.')).map((name) => join(path, name));
    });
}

export function changedAt(path) {
  return statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

export function isStale(output, sources) {
  const builtAt = changedAt(output);
  return builtAt === 0 || listSources(sources).some((path) => changedAt(path) > builtAt);
}

/** Runs a step of the build. Its output goes to standard error, so that a command's JSON stays alone. */
export function runStep(command, args, env = {}) {
  const shell = process.platform === 'win32' && command === 'npm';
  const { status } = spawnSync(command, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    shell,
    env: { ...process.env, ...env },
  });
  if (status !== 0) process.exit(status ?? 1);
}

export function ensureInstalled() {
  // npm writes this file last, so an interrupted install lacks it.
  if (existsSync(join(root, 'node_modules/.package-lock.json')) && existsSync(join(root, 'node_modules/esbuild')))
    return;
  console.error('Installing dependencies...');
  runStep('npm', ['ci', '--include=dev', '--no-audit', '--no-fund']);
}
