import type { Tasks } from '@/lib/core/jobs/catalogue';
import { mailInvoice } from './mail-invoice';
import { sendReminders } from './reminders';

export const tasks = {
  'mail-invoice': (ctx, { id, since }) => mailInvoice(ctx, id, since ? new Date(since) : undefined),
  'send-reminders': sendReminders,
} satisfies Tasks;
