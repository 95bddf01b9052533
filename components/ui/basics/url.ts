export type Params = Record<string, string | string[] | undefined>;
export type ParamChanges = Record<string, string | number | null | undefined>;

/** The first value, or undefined when it is blank. Postgres takes no NUL in text. */
export function param(params: Params, key: string): string | undefined {
  const value = params[key];
  return (Array.isArray(value) ? value[0] : value)?.replaceAll('\0', '').trim() || undefined;
}

/** A link to the same page with some parameters changed; null removes one. */
export function hrefWith(params: Params, changes: ParamChanges): string {
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries({ ...params, ...changes })) {
    for (const item of [value].flat()) if (item != null && item !== '') query.append(key, String(item));
  }
  return `?${query}`;
}

/** Like `hrefWith`, and back to the first page. */
export function filterHref(params: Params, changes: ParamChanges): string {
  return hrefWith(params, { page: null, cursor: null, ...changes });
}
