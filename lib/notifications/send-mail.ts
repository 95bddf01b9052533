import { createTransport } from 'nodemailer';

export interface Mail {
  to: string;
  subject: string;
  text: string;
}

export const canSendMail = (): boolean => Boolean(process.env.SMTP_URL);

/** Plain text through the server at SMTP_URL. Without one it sends nothing and returns false. */
export async function sendMail({ to, subject, text }: Mail): Promise<boolean> {
  if (!canSendMail()) return false;
  const url = new URL(process.env.SMTP_URL!);
  // An administrator may be waiting, and the default is two minutes.
  if (!url.searchParams.has('connectionTimeout')) url.searchParams.set('connectionTimeout', '15000');
  const transport = createTransport(url.href);
  try {
    await transport.sendMail({
      from: process.env.SMTP_FROM ?? 'Roamledger <roamledger@localhost>',
      // As an object, so that a comma in it cannot name a second recipient.
      to: { name: '', address: to },
      subject: subject.replace(/\s+/g, ' '),
      text,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
  } finally {
    transport.close();
  }
  return true;
}
