import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';

const SOURCE_FOLDERS = ['app', 'components', 'db', 'lib'];
const ENDINGS = ['.ts', '.tsx', '', '/index.ts', '/index.tsx'];
const isSource = (path) => /\.(js|tsx?)$/.test(path) && !/\.(test|spec)\.|\/testing\//.test(path);

/** The file of the project that an import names, from the root. Undefined for a package. */
export function resolveImport(root, file, specifier) {
  if (!/^(@\/|\.)/.test(specifier)) return undefined;
  const base = specifier.startsWith('@/') ? join(root, specifier.slice(2)) : join(root, dirname(file), specifier);
  const found = ENDINGS.map((ending) => base + ending).find((path) =>
    statSync(path, { throwIfNoEntry: false })?.isFile(),
  );
  return found && relative(root, found);
}

function readGraph(root) {
  const sources = SOURCE_FOLDERS.filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter(isSource);
  const files = new Map();
  const folders = new Map();
  for (const file of sources) {
    const { importedFiles } = ts.preProcessFile(readFileSync(join(root, file), 'utf8'));
    const targets = importedFiles.flatMap(({ fileName }) => resolveImport(root, file, fileName) ?? []);
    files.set(file, new Set(targets));
    folders.set(dirname(file), new Set([...(folders.get(dirname(file)) ?? []), ...targets.map(dirname)]));
  }
  return { files, folders };
}

const graphs = new Map();

/** What each source file imports, and each folder. Types count, and a subfolder is a folder of its own. */
export function importGraph(root) {
  if (!graphs.has(root)) graphs.set(root, readGraph(root));
  return graphs.get(root);
}

/** The shortest way along the imports, with both ends, if there is one. */
export function findWay(edges, from, to) {
  const ways = new Map([[from, [from]]]);
  for (const [place, way] of ways) {
    if (place === to) return way;
    for (const next of edges.get(place) ?? []) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
}
