import { z } from 'zod';
import type { Selection } from '@/lib/core/lists/definition';
import { Refusal } from '@/lib/core/errors/refusal';

type Tree = Record<string, unknown>;

/** Trimmed, and empty when the field is missing. */
export function formText(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value.replaceAll('\0', '').trim() : '';
}

function cleaned(name: string, value: FormDataEntryValue): string | File | undefined {
  if (typeof value !== 'string') return value.size > 0 ? value : undefined;
  return (/(password|passphrase)$/i.test(name) ? value : value.replaceAll('\0', '').trim()) || undefined;
}

function put(tree: Tree, path: string[], value: unknown): void {
  const [key, ...rest] = path;
  if (key === '__proto__') return;
  if (rest.length === 0) {
    tree[key] = value;
    return;
  }
  if (!Object.hasOwn(tree, key) || !isTree(tree[key])) tree[key] = {};
  put(tree[key] as Tree, rest, value);
}

function isTree(value: unknown): value is Tree {
  return value != null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Objects whose keys are all numbers become lists, in order and without gaps. */
function withLists(value: unknown): unknown {
  if (!isTree(value)) return value;
  const entries = Object.entries(value).map(([key, child]) => [key, withLists(child)] as const);
  const numbered = entries.length > 0 && entries.every(([key]) => /^\d+$/.test(key));
  return numbered ? entries.map(([, child]) => child) : Object.fromEntries(entries);
}

/** A form as a command's input: `a.b` nests, `a.0` and `a[]` make lists, a blank is undefined, a tick box a boolean. */
export function formValues(form: FormData): Tree {
  const tree: Tree = {};
  const boxes = form.getAll('$checkbox').map(String);
  for (const name of new Set([...form.keys(), ...boxes])) {
    if (name.startsWith('$') || name === 'selection') continue;
    const values = form.getAll(name).map((value) => cleaned(name, value));
    const path = name.replace(/\[\]$/, '').split('.', 10);
    if (name.endsWith('[]'))
      put(
        tree,
        path,
        values.filter((value) => value !== undefined),
      );
    else put(tree, path, boxes.includes(name) ? form.has(name) : values.at(-1));
  }
  return withLists(tree) as Tree;
}

const ids = z.array(z.string().max(500)).min(1).max(1000);
const selectionSchema = z.discriminatedUnion('all', [
  z.object({ all: z.literal(false), ids }),
  z.object({ all: z.literal(true), ids, params: z.record(z.string(), z.string()) }),
]);

/** The rows that a table's bulk action is meant for. */
export function readSelection(form: FormData): Selection {
  try {
    return selectionSchema.parse(JSON.parse(formText(form, 'selection')));
  } catch {
    throw new Refusal('Select some rows first.');
  }
}

/** Fields in which a list is typed on one line. */
export function formLists(form: FormData, names: string[]): Record<string, string[]> {
  return Object.fromEntries(
    names.map((name) => [
      name,
      formText(form, name)
        .split(/\s*[,;]\s*/)
        .filter(Boolean),
    ]),
  );
}

/** A field in which an editor sends all that it holds. */
export function formJson(form: FormData, name: string): unknown {
  try {
    return JSON.parse(formText(form, name));
  } catch {
    throw new Refusal('The form did not arrive whole. Save it again.');
  }
}
