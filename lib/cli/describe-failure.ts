import { tmpdir } from 'node:os';
import { SetupError } from '@/db/install/setup-error';
import { isNoRoom } from '@/db/install/no-room';
import { Refusal } from '@/lib/core/errors/refusal';

/** One line for whatever is the user's or the machine's doing. Only a fault in the program gets its stack. */
export function describeFailure(error: unknown): string {
  if (error instanceof Refusal || error instanceof SetupError) return error.message;
  if (isNoRoom(error)) return `${error.message} The folder is ${tmpdir()}.`;
  if (!(error instanceof Error)) return String(error);
  // Drizzle wraps the driver's error in one that quotes the whole query.
  const cause: NodeJS.ErrnoException = error.cause instanceof Error ? error.cause : error;
  if (cause.path) return `Cannot use ${cause.path}: ${cause.message.replace(/^\w+: ([^,]*),.*/s, '$1')}.`;
  if (/^(ENOSPC|EDQUOT|EFBIG)$/.test(cause.code ?? ''))
    return 'The disk has no room for the file that was being written.';
  if (/^(CONNECTION_|ECONN|EPIPE|57P0|08)/.test(cause.code ?? '')) {
    return 'The connection to the database was lost. Unfinished work was undone; run the command again.';
  }
  if (cause.name === 'PostgresError') return `The database reported: ${cause.message}`;
  return cause.stack ?? cause.message;
}
