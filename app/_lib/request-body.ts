import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS, tooLarge } from '@/lib/core/io/limits';
import { StallWatch } from './stall-watch';

/** An upload's bytes. One that breaks off or stalls ends in a refusal, never in a shorter file. */
export function bodyOf(request: Request): AsyncGenerator<Uint8Array> {
  const announced = Number(request.headers.get('content-length'));
  if (announced > LIMITS.fileBytes) throw tooLarge(LIMITS.fileBytes);
  return readBody(request.body ?? new Blob().stream(), announced);
}

async function* readBody(body: ReadableStream<Uint8Array>, announced: number): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  let fault = 'broke off';
  // Letting go fails the read that is waiting. Cancelling would cut the connection that the answer needs.
  const watch = new StallWatch(() => {
    fault = 'stalled';
    reader.releaseLock();
  });
  const refuse = (): never => {
    throw new Refusal(`The upload ${fault} before its end. Send the file again.`);
  };
  let size = 0;
  try {
    for (;;) {
      watch.startWaiting();
      const { done, value } = await reader.read().catch(refuse);
      watch.stopWaiting();
      if (done) break;
      size += value.length;
      watch.moved(value.length);
      yield value;
    }
  } finally {
    watch.stopWaiting();
    reader.releaseLock();
  }
  if (size < announced) refuse();
}
