import { onTestFinished } from 'vitest';
import { startMailServer, type Mailbox } from './mail-server';

/** A mail server on loopback, for the length of the test. */
export async function startMailbox(isFull: (address: string) => boolean): Promise<Mailbox> {
  const mailbox = await startMailServer(isFull);
  onTestFinished(mailbox.close);
  return mailbox;
}
