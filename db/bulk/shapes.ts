// V8 is slow at a property whose name is a variable, and a million rows have some fifty million of those. So the
// ways between an object and its values are compiled for each list of keys. The keys come from our source, never from data.

const compiled = new Map<string, unknown>();

function compile<Compiled>(expression: string): Compiled {
  if (!compiled.has(expression)) compiled.set(expression, new Function(`return ${expression}`)());
  return compiled.get(expression) as Compiled;
}

/** Gives an object's values for those keys, in their order. */
export function valuesReader(keys: readonly string[]): (from: object) => unknown[] {
  return compile(`(from) => [${keys.map((key) => `from[${JSON.stringify(key)}]`)}]`);
}

/** Gives an object another's values for those of the keys that it lacks. */
export function gapFiller<Key extends string>(
  keys: readonly Key[],
): <To extends object, From extends { [Name in Key]?: unknown }>(to: To, from: From) => To & Pick<From, Key> {
  const steps = keys.map((key) => JSON.stringify(key)).map((key) => `to[${key}] ??= from[${key}]`);
  return compile(`(to, from) => { ${steps.join(';')}; return to; }`);
}

export type Build<Made = unknown> = (values: unknown[]) => Made;

/** Makes an object. Each key takes the value at a place, or what a function makes of all the values. */
export function objectBuilder<Made>(
  keys: readonly string[],
  parts: (number | Build)[] = [...keys.keys()],
): Build<Made> {
  const properties = parts.map((part, index) => {
    const value = typeof part === 'number' ? `values[${part}]` : `parts[${index}](values)`;
    return `${JSON.stringify(keys[index])}: ${value}`;
  });
  return compile<(given: typeof parts) => Build<Made>>(`(parts) => (values) => ({ ${properties} })`)(parts);
}

/** Writes a row: each value with the method of `out` that its type names. A key in `computed` gets what that gives. */
export function rowWriter<Out, Row>(
  keys: readonly string[],
  types: string[],
  computed: object,
): (out: Out, row: Row) => void {
  const steps = keys.map((key, place) => {
    const value = key in computed ? `computed[${JSON.stringify(key)}](row)` : `row[${JSON.stringify(key)}]`;
    return `if ((value = ${value}) == null) out.null(); else out.${types[place]}(value)`;
  });
  const source = `(computed) => (out, row) => { let value; out.row(${keys.length}); ${steps.join(';')} }`;
  return compile<(given: object) => (out: Out, row: Row) => void>(source)(computed);
}
