import { pipeline, Readable, type Transform } from 'node:stream';

export const INFLATED_CHUNK = { chunkSize: 256 << 10 };

/** Every failure reaches the caller's loop, and the input is let go before the loop ends, however early. */
export async function* inflate(packed: AsyncIterable<Buffer>, inflater: Transform): AsyncGenerator<Buffer> {
  const input = Readable.from(packed, { highWaterMark: 1 });
  const released = new Promise((resolve) => input.once('close', resolve));
  pipeline(input, inflater, () => {});
  try {
    yield* inflater;
  } finally {
    input.destroy();
    await released;
  }
}
