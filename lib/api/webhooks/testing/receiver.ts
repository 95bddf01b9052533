import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Receiver {
  url: string;
  messages: { headers: Record<string, string>; body: string }[];
  /** What it answers. */
  status: number;
  close: () => Promise<void>;
}

/** Another system's server on loopback, for either test runner. */
export async function startReceiver(): Promise<Receiver> {
  const server = createServer(async (request, response) => {
    receiver.messages.push({ headers: request.headers as Record<string, string>, body: await text(request) });
    response.writeHead(receiver.status, { location: '/moved' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver: Receiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/roaming`,
    messages: [],
    status: 204,
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
  return receiver;
}
