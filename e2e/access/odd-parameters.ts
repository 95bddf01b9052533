/** As they stand in an address. */
export const ODD_VALUES = [
  '__proto__',
  '9'.repeat(30),
  '2147483648',
  '-1.5',
  'a%00',
  '%ff%ed%a0%80%25',
  '2026-02-30',
  '0000-01-01',
  '9999-12-31',
  '9999-12',
];

/** One that is no text, one that is no number and one that is no day, for where all would take too long. */
export const FEW_ODD_VALUES = ['a%00', '9'.repeat(30), '2026-02-30'];

export interface Answer {
  /** 500 also for a page that failed after it began to stream, and for a download that broke off. */
  status: number;
  text: string;
}

export async function ask(url: string, init: RequestInit): Promise<Answer> {
  const response = await fetch(url, { ...init, redirect: 'manual' });
  const text = await response.text().catch(() => undefined);
  if (text === undefined || /\\"digest\\":\\"\d+(@\w+)?\\"|data-dgst="\d/.test(text)) return { status: 500, text: '' };
  return { status: text.includes('NEXT_HTTP_ERROR_FALLBACK;404') ? 404 : response.status, text };
}

const NAMES_AT_ONCE = 250;

/**
 * Gives each odd value to each name, and returns the queries that failed. Names go together for as long as the answer
 * stays what it is without them. One that changes it would hide what the others do, and goes alone from then on.
 */
export async function tryOddValues(
  send: (query: string) => Promise<Answer>,
  base: URLSearchParams,
  names: string[],
  values: string[],
): Promise<string[]> {
  const usual = (await send(String(base))).status;
  if (usual >= 500) return [String(base)];
  const failed: string[] = [];
  const alone = new Set(base.keys());

  async function tryTogether(group: string[], value: string): Promise<void> {
    const kept = [...base].filter(([name]) => !group.includes(name));
    const query = [String(new URLSearchParams(kept)), ...group.map((name) => `${name}=${value}`)].join('&');
    const { status, text } = await send(query);
    if (status === usual) return;
    if (group.length === 1) {
      alone.add(group[0]);
      if (status >= 500) failed.push(query);
      return;
    }
    // A refusal that meets any name at all comes before anything reads one.
    if (status < 500 && (await send(`${base}&unheardOf=${value}`)).status === status) return;
    const blamed = group.filter((name) => status === 422 && new RegExp(`("|; )${name}: `).test(text));
    const first = blamed.length > 0 ? blamed : group.slice(0, group.length / 2);
    const parts = blamed.length > 0 ? blamed.map((name) => [name]) : [first];
    for (const part of [...parts, group.filter((name) => !first.includes(name))])
      if (part.length > 0) await tryTogether(part, value);
  }

  for (const value of values) {
    const together = names.filter((name) => !alone.has(name));
    for (const name of [...alone]) await tryTogether([name], value);
    for (let at = 0; at < together.length; at += NAMES_AT_ONCE)
      await tryTogether(together.slice(at, at + NAMES_AT_ONCE), value);
  }
  const twice = names.filter((name) => !alone.has(name)).map((name) => `${name}=1&${name}=2`);
  for (const query of [twice.join('&'), ...[...alone].map((name) => `${name}=1&${name}=2`)])
    if ((await send(`${base}&${query}`)).status >= 500) failed.push(`${base}&${query.slice(0, 60)}`);
  return failed;
}
