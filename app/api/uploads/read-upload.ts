import { bodyOf } from '@/app/_lib/request-body';
import { searchParamsOf } from '@/app/_lib/with-route';
import { Refusal } from '@/lib/core/errors/refusal';
import { optionsOf } from '@/lib/workflows/importing/file-input';
import type { Upload } from '@/lib/workflows/importing/queue-upload';

/** The body is the file itself; its name and reading options are in the query. */
export function readUpload(request: Request): Upload {
  const { name, hold, review, ...given } = searchParamsOf(request);
  if (!name) throw new Refusal("Give the file's name.");
  const options = optionsOf({ options: { ...given, review: review === 'true' || undefined } });
  return { name, hold: hold === 'true', options, stream: bodyOf(request) };
}
