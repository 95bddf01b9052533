import type { Tasks } from '@/lib/core/jobs/catalogue';
import { announceDetailRequest } from './detail-requests';
import { noteSecondBilling } from './cases/note-second-billing';
import { syncCases } from './cases/sync-cases';

export const tasks = {
  'answer-settled': (ctx, { fileId }) => syncCases(ctx, fileId),
  'detail-requested': (ctx, { fileId }) => announceDetailRequest(ctx, fileId),
  'billed-again': (ctx, { fileId }) => noteSecondBilling(ctx, fileId),
} satisfies Tasks;
