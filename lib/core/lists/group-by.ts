/** Keeps the order of the values, and of each key's first use. Node 20 has no Map.groupBy. */
export function groupBy<Value, Key>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) {
    const key = keyOf(value);
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

export function groupsOf<Value>(values: Iterable<Value>, keyOf: (value: Value) => string): Value[][] {
  return [...groupBy(values, keyOf).values()];
}

/** The first of them, where several are as common. */
export function commonest<Value>(values: Value[]): Value | undefined {
  return [...groupBy(values, (value) => value)].sort((a, b) => b[1].length - a[1].length)[0]?.[0];
}
