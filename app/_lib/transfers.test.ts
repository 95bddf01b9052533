import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { answerRoute } from './answer-route';
import { download } from './download';
import { bodyOf } from './request-body';

const PIECE = 64 << 10;
const actor = { userId: 1, name: 'A', role: 'partner', partner: 'JPNSOR' } as const;
const get = (handle, init = {}) =>
  answerRoute(new Request('http://portal.invalid', init), actor, {}, async () => handle());

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }));
afterEach(() => vi.useRealTimers());

function endless(pause = 0) {
  const source = { made: 0, isClosed: false };
  async function* body() {
    try {
      for (; ; source.made++) {
        if (pause) await new Promise((resolve) => setTimeout(resolve, pause));
        yield new Uint8Array(PIECE);
      }
    } finally {
      source.isClosed = true;
    }
  }
  return { source, handle: () => download({ name: 'a', body: body() }) };
}

test('a download reads nothing ahead, and one that stalls is let go with an error', async () => {
  const { source, handle } = endless();
  const reader = (await get(handle)).body!.getReader();
  for (let n = 0; n < 3; n++) {
    await reader.read();
    await vi.advanceTimersByTimeAsync(59_000);
  }
  expect(source).toEqual({ made: 2, isClosed: false });
  await vi.advanceTimersByTimeAsync(1000);
  expect(source.isClosed).toBe(true);
  await expect(reader.read()).rejects.toThrow('not taken');
});

test('our own slowness is no stall', async () => {
  const reader = (await get(endless(200_000).handle)).body!.getReader();
  const reading = reader.read();
  await vi.advanceTimersByTimeAsync(200_000);
  expect((await reading).value).toHaveLength(PIECE);
  await reader.cancel();
});

test('however a download ends, its place comes back', async () => {
  const failing = { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('no')) }) };
  for (let n = 0; n < 4; n++) {
    await (await get(() => download({ name: 'a', body: 'whole' }))).text();
    await (await get(endless().handle)).body!.cancel();
    await get(endless().handle, { method: 'HEAD' });
    const gone = new AbortController();
    const request = new Request('http://portal.invalid', { signal: gone.signal });
    await answerRoute(request, actor, {}, async () => endless().handle());
    gone.abort();
    expect(request.signal.aborted).toBe(true);
    await expect(get(() => Promise.reject(new Error('no')))).rejects.toThrow('no');
    await expect((await get(() => download({ name: 'a', body: failing }))).text()).rejects.toThrow('no');
  }
  expect(vi.getTimerCount()).toBe(0);
});

test('an upload that only trickles has stalled', async () => {
  const body = new ReadableStream({
    async pull(controller) {
      await new Promise((resolve) => setTimeout(resolve, 7000));
      controller.enqueue(new Uint8Array(1));
    },
  });
  const request = new Request('http://portal.invalid', { method: 'POST', body, duplex: 'half' } as RequestInit);
  let size = 0;
  const reading = async () => {
    for await (const chunk of bodyOf(request)) size += chunk.length;
  };
  const refused = expect(reading()).rejects.toThrow('The upload stalled');
  await vi.advanceTimersByTimeAsync(60_000);
  await refused;
  expect(size).toBe(8);
});
