import { z } from 'zod';
import type { Context } from '@/lib/core/auth/actor';

const nothing = z.object({});
const row = z.object({ id: z.int32() });
const file = z.object({ fileId: z.int32() });

/** These finish a request, which `id` names. */
const REQUEST_JOBS = {
  'approve-invoice': row,
  'approve-invoices': row,
  'clearing-run': row,
  'close-month': row,
  'file-work': row,
};

/** Every job, with its payload. Queued jobs outlive an upgrade, so a name stays and a payload only gains optional keys. */
export const JOBS = {
  ...REQUEST_JOBS,
  'analyse-file': file,
  'answer-settled': file,
  'back-up': z.object({ now: z.boolean().optional() }),
  'billed-again': file,
  'detail-requested': file,
  'erase-expired': nothing,
  'exchange-files': z.object({ connectionId: z.int32() }),
  'file-sent': file,
  'fold-accounting': nothing,
  'follow-late-changes': nothing,
  'import-upload': row,
  'import-uploads': z.object({ ids: z.array(z.int32()).min(1) }),
  'mail-invoice': row.extend({ since: z.iso.datetime().optional() }),
  'mail-notification': row,
  'mail-reports': nothing,
  'note-drifts': nothing,
  'poll-connections': nothing,
  'post-amendments': nothing,
  'refresh-books': nothing,
  'run-schedule': nothing,
  'scan-usage': nothing,
  'send-reminders': nothing,
  'send-webhooks': row,
  'tend-webhooks': nothing,
};

export type JobName = keyof typeof JOBS;
export type RequestJob = keyof typeof REQUEST_JOBS;
export type Payload<Name extends JobName> = z.output<(typeof JOBS)[Name]>;

/** The work of some jobs. It runs as the system, and may run again after a crash. */
export type Tasks = { [Name in JobName]?: (ctx: Context, payload: Payload<Name>) => Promise<unknown> };
