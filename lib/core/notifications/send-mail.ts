import { createTransport, type Transporter } from 'nodemailer';
import { parseConnectionUrl, type Logger } from 'nodemailer/lib/shared/index.js';
import type { Db } from '@/db/client';
import { isTlsRequired, noteEncryption } from './mail-security';

export interface Mail {
  to: string;
  subject: string;
  text: string;
  attachments?: { filename: string; content: Buffer }[];
}

/** Failures that come after the point where TLS would have begun. */
const LATE_FAILURES = ['EAUTH', 'EENVELOPE', 'EMESSAGE'];
const TLS_OR_NOTHING = { requireTLS: true, ignoreTLS: false, opportunisticTLS: false };

export const canSendMail = (): boolean => Boolean(process.env.SMTP_URL);

/** Nodemailer tells only its logger that a connection is encrypted. */
function watchForTls(onEncrypted: () => void): Logger {
  const ignore = (): void => {};
  const info = (_entry: unknown, ...words: unknown[]): void => {
    if (words[0] === 'Connection upgraded with STARTTLS' || words[1] === 'Secure connection') onEncrypted();
  };
  return { info, level: ignore, trace: ignore, debug: ignore, warn: ignore, error: ignore, fatal: ignore };
}

export function openTransport(url: URL, requireTls: boolean): { transport: Transporter; isEncrypted: () => boolean } {
  let isEncrypted = false;
  const transport = createTransport({
    // An administrator may be waiting, and the default is two minutes.
    connectionTimeout: 15_000,
    ...parseConnectionUrl(url.href),
    ...(requireTls && TLS_OR_NOTHING),
    logger: watchForTls(() => (isEncrypted = true)),
  });
  return { transport, isEncrypted: () => isEncrypted };
}

/** Plain text through the server at SMTP_URL. Without one it sends nothing and returns false. */
export async function sendMail(db: Db, { to, subject, text, attachments }: Mail): Promise<boolean> {
  if (!canSendMail()) return false;
  const url = new URL(process.env.SMTP_URL!);
  const requireTls = await isTlsRequired(db);
  const { transport, isEncrypted } = openTransport(url, requireTls);
  try {
    await transport.sendMail({
      from: process.env.SMTP_FROM ?? 'Roamledger <roamledger@localhost>',
      // As an object, so that a comma in it cannot name a second recipient.
      to: { name: '', address: to },
      subject: subject.replace(/\s+/g, ' '),
      text,
      attachments,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (LATE_FAILURES.includes(code)) await noteEncryption(db, url, isEncrypted());
    if (code !== 'ETLS' || !requireTls) throw error;
    throw new Error(`Nothing was sent: Settings require TLS, and ${url.host} did not start it (${message}).`, {
      cause: error,
    });
  } finally {
    transport.close();
  }
  await noteEncryption(db, url, isEncrypted());
  return true;
}
