/* eslint-disable no-control-regex */
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|\p{Surrogate}/u;
const ALL_FORBIDDEN = new RegExp(FORBIDDEN, 'gu');

/** Replaces what neither Postgres nor XML can hold. */
export function printable(text: string): string {
  return FORBIDDEN.test(text) ? text.replace(ALL_FORBIDDEN, '\ufffd') : text;
}

/** A value as a message shows it. */
export function quote(value: string): string {
  return `"${printable(value.length > 60 ? `${value.slice(0, 57)}...` : value).replace(/\s/g, ' ')}"`;
}

/** A heading or an element's name without its case, spacing and punctuation. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** V8 keeps a whole chunk of the file alive for as long as a slice of it lives. This copies the slice out. */
export function detach(slice: string): string {
  return slice.length < 13 ? slice : (' ' + slice).slice(1);
}

export function countLines(text: string, from: number = 0, to: number = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n', from); at >= 0 && at < to; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Remembers the results for values that come again and again, in bounded memory. */
export function remember<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    let result = results.get(text);
    if (result === undefined) {
      if (results.size >= 10_000) results.clear();
      const own = detach(text);
      result = compute(own);
      if (own.length <= 300) results.set(own, result);
    }
    return result;
  };
}
