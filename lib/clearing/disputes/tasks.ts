import { z } from 'zod';
import { validate } from '@/lib/core/errors/refusal';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { announceDetailRequest } from './detail-requests';
import { idSchema } from './cases/moves';
import { noteSecondBilling } from './cases/note-second-billing';
import { syncCases } from './cases/sync-cases';

const fileSchema = z.object({ fileId: idSchema });

export const tasks: Tasks = {
  'answer-settled': async (ctx, payload) => {
    await syncCases(ctx, validate(fileSchema, payload).fileId);
  },
  'detail-requested': (ctx, payload) => announceDetailRequest(ctx, validate(fileSchema, payload).fileId),
  'billed-again': (ctx, payload) => noteSecondBilling(ctx, validate(fileSchema, payload).fileId),
};
