import { existsSync, mkdirSync, readdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ensureInstalled, isCheckout, isStale, listSources, root } from './checkout.js';

// Each verb has a bundle of its own in .build/, so that a command loads only what it needs. `help` has them all.

const SOURCES = ['lib', 'db', 'package.json'];
/** Hundreds of small modules each: loading them from one file saves most of a command's start-up. */
const INLINED = /^(drizzle-orm|zod)(\/|$)/;

/** The verbs that `serve` and `worker` start as their children are in a folder of their own. */
const moduleOf = (verb) => `commands/${verb.startsWith('run-') ? 'children/' : ''}${verb}`;

function listVerbs() {
  const names = readdirSync(join(root, 'lib/cli/commands'), { recursive: true }).map((path) => basename(path));
  return names.filter((name) => /^[a-z-]+\.ts$/.test(name)).map((name) => basename(name, '.ts'));
}

export function entryFor(verb = '') {
  if (!/^[a-z][a-z-]*$/.test(verb)) return 'help';
  return existsSync(join(root, isCheckout ? `lib/cli/${moduleOf(verb)}.ts` : `.build/${verb}.js`)) ? verb : 'help';
}

function entrySource(entry) {
  const verbs = entry === 'help' ? listVerbs() : [entry];
  const imports = verbs.map((verb, index) => `import { register as verb${index} } from './${moduleOf(verb)}';`);
  return `${imports.join('\n')}
    import { runProgram } from './run-program';
    await runProgram([${verbs.map((_, index) => `verb${index}`)}]);`;
}

const plugin = {
  name: 'roamledger',
  setup(build) {
    build.onResolve({ filter: /^verb:/ }, ({ path }) => ({ path: path.slice(5), namespace: 'verb' }));
    build.onLoad({ filter: /./, namespace: 'verb' }, ({ path }) => ({
      contents: entrySource(path),
      resolveDir: join(root, 'lib/cli'),
    }));
    build.onResolve({ filter: /^[@a-z]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@/') || INLINED.test(path) ? undefined : { path, external: true },
    );
  },
};

/** Bundles entry points ({ name: source }) into .build/. Other processes may be running, or writing, the same files. */
export async function bundle(entryPoints) {
  ensureInstalled();
  const startedAt = new Date();
  const { build } = await import('esbuild');
  const threads = listSources(['lib']).filter((path) => path.endsWith('.thread.ts'));
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { ...entryPoints, ...Object.fromEntries(threads.map((path) => [basename(path, '.ts'), `./${path}`])) },
    outdir: '.build',
    chunkNames: 'chunks/[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    plugins: [plugin],
    write: false,
    logLevel: 'error',
  }).catch(() => process.exit(1));
  const isChunk = ({ path }) => basename(dirname(path)) === 'chunks';
  for (const { path, contents } of outputFiles.sort((a, b) => isChunk(b) - isChunk(a))) {
    const draft = `${path}.${process.pid}`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, contents);
    utimesSync(draft, startedAt, startedAt);
    renameSync(draft, path);
  }
}

export async function refreshEntry(entry) {
  if (isStale(`.build/${entry}.js`, SOURCES)) await bundle({ [entry]: `verb:${entry}` });
}

export async function bundleEveryVerb() {
  await bundle(Object.fromEntries(['help', ...listVerbs()].map((entry) => [entry, `verb:${entry}`])));
}
