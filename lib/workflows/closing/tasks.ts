import type { Tasks } from '@/lib/core/jobs/catalogue';
import { finishRequest } from '@/lib/core/requests/requests';
import { followMarkedPartners } from '@/lib/settlement/ledger/follow-late-changes';
import { noteDrifts } from '@/lib/settlement/ledger/todos';
import { approving, approvingMany, closing } from './requests';

export const tasks = {
  'close-month': (ctx, { id }) => finishRequest(ctx, closing, id),
  'approve-invoice': (ctx, { id }) => finishRequest(ctx, approving, id),
  'approve-invoices': (ctx, { id }) => finishRequest(ctx, approvingMany, id),
  'follow-late-changes': followMarkedPartners,
  'note-drifts': noteDrifts,
} satisfies Tasks;
