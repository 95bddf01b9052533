import { expectEqual } from '../measure';
import type { Visit } from './addresses';

export interface Timing {
  milliseconds: number;
  kilobytes: number;
  status: number;
  /** False for a download that was given up. */
  isWhole: boolean;
}

const SAMPLES = 5;
/** A slow address gets fewer samples, and a download is read for no longer. */
const MILLISECONDS_FOR_EACH = 2000;
const FAILED_PAGE = /"digest\\?":\\?"\d{1,12}[@\\"]/;

async function fetchOnce({ url, headers, kind }: Visit): Promise<Timing> {
  const start = performance.now();
  const response = await fetch(url, { headers, redirect: 'manual' });
  const elapsed = (): number => performance.now() - start;
  const { status } = response;
  if (kind === 'page') {
    const text = await response.text();
    expectEqual(`${url} failed`, status >= 500 || FAILED_PAGE.test(text), false);
    return { milliseconds: elapsed(), kilobytes: Buffer.byteLength(text) / 1000, status, isWhole: true };
  }

  let bytes = 0;
  for await (const piece of response.body as unknown as AsyncIterable<Uint8Array>) {
    bytes += piece.length;
    if (bytes > 1e6 && elapsed() > MILLISECONDS_FOR_EACH)
      return { milliseconds: elapsed(), kilobytes: bytes / 1000, status, isWhole: false };
  }
  return { milliseconds: elapsed(), kilobytes: bytes / 1000, status, isWhole: true };
}

/** The median, after one visit to warm up unless that was slow. */
export async function timeVisit(visit: Visit): Promise<Timing> {
  const first = await fetchOnce(visit);
  const samples: Timing[] = [];
  for (
    let spent = first.milliseconds;
    samples.length < SAMPLES && spent < MILLISECONDS_FOR_EACH;
    spent += samples.at(-1)!.milliseconds
  )
    samples.push(await fetchOnce(visit));
  return samples.sort((a, b) => a.milliseconds - b.milliseconds)[samples.length >> 1] ?? first;
}
