import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished } from 'node:stream';
import { RETRY_AFTER_SECONDS, stallMilliseconds, waitForPlace } from '@/lib/core/io/transfers/transfer-limits';

const SMALL_FORM_BYTES = 256 << 10;

/** The API's routes stream their bodies, and have places of their own. */
function isLargeForm({ url = '', headers }: IncomingMessage): boolean {
  const isStreamed = url.startsWith('/api/') && !url.startsWith('/api/auth/');
  return !isStreamed && ('transfer-encoding' in headers || Number(headers['content-length']) > SMALL_FORM_BYTES);
}

/** Next answers 500 to a segment whose escapes are no UTF-8. */
function hasReadablePath({ url = '' }: IncomingMessage): boolean {
  try {
    decodeURIComponent(url.split('?')[0]);
    return true;
  } catch {
    return false;
  }
}

/** What must be done beneath Next, which cannot reach a socket. False when the request has been answered here. */
export async function guardRequest(request: IncomingMessage, response: ServerResponse): Promise<boolean> {
  if (!hasReadablePath(request)) {
    response
      .writeHead(400, { 'Content-Type': 'text/plain' })
      .end('This address is damaged: a % in it stands for no character.');
    return false;
  }
  // A quiet connection is cut only if it is the other side that we wait for.
  response.setTimeout(stallMilliseconds(), () => {
    if (request.socket.writableLength > 0) response.destroy();
  });
  if (!isLargeForm(request)) return true;

  const closed = new AbortController();
  response.once('close', () => closed.abort());
  try {
    const leave = await waitForPlace(
      'largeForms',
      { key: request.headers.cookie ?? '', isOutsider: true },
      closed.signal,
    );
    const deadline = setTimeout(() => request.complete || response.destroy(), 5 * stallMilliseconds());
    finished(response, () => {
      clearTimeout(deadline);
      leave();
    });
    return true;
  } catch (error) {
    response.writeHead(429, { 'Content-Type': 'text/plain', 'Retry-After': RETRY_AFTER_SECONDS });
    response.end((error as Error).message);
    return false;
  }
}
