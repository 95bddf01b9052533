import { StallWatch } from './stall-watch';

/** Passes a body on as it is asked for, and calls `leave` once it is sent, has failed, or is no longer taken. */
export function untilSent(
  body: ReadableStream<Uint8Array>,
  gone: AbortSignal,
  leave: () => void,
): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  let output: ReadableStreamDefaultController<Uint8Array>;
  let isOver = false;
  const watch = new StallWatch(cutOff);

  async function end(): Promise<void> {
    isOver = true;
    watch.stopWaiting();
    await reader.cancel().catch(() => {});
    leave();
  }

  /** With an error, so that the part already sent cannot pass for the whole. */
  function cutOff(): void {
    output.error(new DOMException('The download was not taken', 'AbortError'));
    void end();
  }

  async function pull(): Promise<void> {
    watch.stopWaiting();
    const { done, value } = await reader.read().catch(async (error: unknown) => {
      await end();
      throw error;
    });
    if (isOver) return;
    if (done) {
      output.close();
      return end();
    }
    watch.moved(value.length);
    watch.startWaiting();
    output.enqueue(value);
  }

  function start(controller: typeof output): void {
    output = controller;
    watch.startWaiting();
    if (gone.aborted) cutOff();
    else gone.addEventListener('abort', cutOff, { once: true });
  }

  return new ReadableStream({ start, pull, cancel: end }, { highWaterMark: 0 });
}
