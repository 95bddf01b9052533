import { searchParamsOf } from '@/app/_lib/with-route';
import { Refusal } from '@/lib/errors/refusal';
import { LIMITS, tooLarge } from '@/lib/files/limits';
import { optionsOf } from '@/lib/imports/file-input';
import type { Upload } from '@/lib/imports/queue-upload';

/** The body is the file itself; its name and reading options are in the query. */
export function readUpload(request: Request): Upload {
  const { name, hold, ...options } = searchParamsOf(request);
  if (!name) throw new Refusal("Give the file's name.");
  if (Number(request.headers.get('content-length')) > LIMITS.fileBytes) throw tooLarge(LIMITS.fileBytes);
  return { name, hold: hold === 'true', options: optionsOf({ options }), stream: bodyOf(request) };
}

async function* bodyOf(request: Request): AsyncGenerator<Uint8Array> {
  const brokeOff = new Refusal('The upload broke off before its end. Send the file again.');
  let size = 0;
  try {
    for await (const chunk of (request.body ?? []) as unknown as AsyncIterable<Uint8Array>) {
      size += chunk.length;
      yield chunk;
    }
  } catch {
    throw brokeOff;
  }
  if (size < Number(request.headers.get('content-length'))) throw brokeOff;
}
