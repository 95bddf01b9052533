import { once } from 'node:events';
import { request, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';

/** The Cookie header of one of the demo's accounts. */
export async function demoCookie(url: string, account: string): Promise<string> {
  const cookiesOf = (response: Response): string =>
    response.headers
      .getSetCookie()
      .map((cookie) => cookie.split(';')[0])
      .join('; ');
  const first = await fetch(`${url}/api/auth/csrf`);
  const body = new URLSearchParams({ csrfToken: (await first.json()).csrfToken, account });
  const headers = { cookie: cookiesOf(first) };
  return cookiesOf(await fetch(`${url}/api/auth/callback/demo`, { method: 'POST', body, headers, redirect: 'manual' }));
}

/** Asks for a download and reads none of it. */
export async function stallDownload(url: string, headers: OutgoingHttpHeaders): Promise<IncomingMessage> {
  const [response] = await once(request(url, { headers, agent: false }).end(), 'response');
  return response;
}

/** Announces a large upload and sends only its start. */
export async function stallUpload(url: string, headers: OutgoingHttpHeaders): Promise<IncomingMessage> {
  const sending = request(url, { method: 'POST', headers: { ...headers, 'content-length': 1 << 20 }, agent: false });
  sending.write('date,base');
  const [response] = await once(sending, 'response');
  sending.on('error', () => {});
  return response;
}
