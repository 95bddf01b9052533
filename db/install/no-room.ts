/** The temporary folder took no more. It is no refusal: nothing is wrong with the work, and it can be done again. */
export class NoRoom extends Error {
  override readonly name = 'NoRoom';
}

/** By name, because each of the web's bundles may hold its own copy of the class. */
export function isNoRoom(error: unknown): error is NoRoom {
  return error instanceof Error && error.name === 'NoRoom';
}

const STATES: Record<string, string> = {
  ENOSPC: 'is full',
  EDQUOT: 'is full: its quota is used up',
  EFBIG: 'is full: it takes no file of this size',
  ENOENT: 'does not exist',
  ENOTDIR: 'is not a folder',
  EACCES: 'may not be written to',
  EROFS: 'may not be written to',
};

/** For what writing a temporary file throws. The message has no path, since a partner may read it. */
export function asNoRoom(error: unknown): unknown {
  const { code = '', syscall = '' } = error as NodeJS.ErrnoException;
  if (!(code in STATES && /^(mkdtemp|open|write|close)/.test(syscall))) return error;
  return new NoRoom(
    `The server's temporary folder (TMPDIR) ${STATES[code]}. Nothing is lost, and this can be done again once an administrator has made room there.`,
  );
}
