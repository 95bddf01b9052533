import { bodyOf } from '@/app/_lib/request-body';
import { searchParamsOf } from '@/app/_lib/with-route';
import { Refusal } from '@/lib/core/errors/refusal';
import { optionsOf } from '@/lib/workflows/importing/file-input';
import type { Upload } from '@/lib/workflows/importing/queue-upload';

/** The body is the file itself; its name and reading options are in the query. */
export function readUpload(request: Request): Upload {
  const { name, hold, review, as, partner, date, file, period, ...given } = searchParamsOf(request);
  if (!name) throw new Refusal("Give the file's name.");
  const bill = as === 'bill' ? { partner, day: date } : undefined;
  const check = as === 'records' ? (file ? { fileId: Number(file) } : { period }) : undefined;
  const options = optionsOf({ options: { ...given, bill, check, review: review === 'true' || undefined } });
  return { name, hold: hold === 'true', options, stream: bodyOf(request) };
}
