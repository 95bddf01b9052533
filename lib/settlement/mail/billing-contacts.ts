import type { Operator } from '@/lib/contracts/partners/operator';
import { canSendMail } from '@/lib/core/notifications/send-mail';

const BILLING_ROLE = /bill|invoic|financ|payable|settle/i;

export function billingAddresses(partner: Operator | undefined): string[] {
  const contacts = partner?.contacts.filter(({ role = '' }) => BILLING_ROLE.test(role)) ?? [];
  return [...new Set(contacts.flatMap(({ email }) => email?.toLowerCase() ?? []))];
}

/** Why nothing can be mailed to these addresses. */
export function whyNotMailed(addresses: string[]): string | undefined {
  if (!canSendMail()) return 'No mail server is set up.';
  return addresses.length === 0 ? 'The partner has no billing contact with an e-mail address.' : undefined;
}

export const failureOf = (error: unknown): string =>
  `The mail server did not take it: ${(error as Error).message.replaceAll('\0', '').slice(0, 300)}`;
