import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

export interface Mailbox {
  url: string;
  mails: { to: string; content: string }[];
  close: () => Promise<void>;
}

/** A mail server on loopback, for either test runner. */
export async function startMailServer(isFull: (address: string) => boolean = () => false): Promise<Mailbox> {
  const mails: Mailbox['mails'] = [];
  const server = new SMTPServer({
    authOptional: true,
    onAuth: ({ username }, _, done) => done(null, { user: username }),
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo: ({ address }, _, done) => done(isFull(address) ? new Error('Mailbox full') : undefined),
    onData: (stream, { envelope }, done) =>
      void text(stream).then((content) => {
        mails.push({ to: envelope.rcptTo.map(({ address }) => address).join(), content });
        done();
      }),
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    mails,
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  };
}
