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
  const transport = createTransport(process.env.SMTP_URL);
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
