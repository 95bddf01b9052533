import { z } from 'zod';
import type { WebhookEvent } from '@/db/schema/other-systems';
import { amount, day } from '../calls/fields';

// Triggers raise these, in db/migrations/0027_other_systems.sql. The schemas describe their data in the OpenAPI document.

const invoice = z.object({
  id: z.int(),
  number: z.string(),
  kind: z.enum(['invoice', 'credit']),
  side: z.enum(['sent', 'received']),
  partner: z.string(),
  period: z.string(),
  currency: z.string(),
  total: amount,
});

export const EVENTS: Record<WebhookEvent, { label: string; data: z.ZodObject }> = {
  'file.received': {
    label: 'A file was received',
    data: z.object({
      id: z.int(),
      name: z.string(),
      kind: z.string(),
      partner: z.string(),
      period: z.string().nullable(),
      isTest: z.boolean(),
    }),
  },
  'dispute.turn': {
    label: 'A dispute opened, changed turns or closed',
    data: z.object({
      id: z.int(),
      partner: z.string(),
      turn: z.enum(['us', 'partner']).nullable(),
      dueOn: day,
      outcome: z.string().nullable(),
    }),
  },
  'month.closed': { label: 'A month was closed', data: z.object({ period: z.string() }) },
  'invoice.issued': { label: 'An invoice was issued or approved', data: invoice },
  'invoice.paid': { label: 'An invoice was paid in full', data: invoice },
};
