import { z } from 'zod';
import { validate } from '@/lib/errors/refusal';
import type { Tasks } from '@/lib/jobs/enqueue';
import { announceDetailRequest } from './detail-requests';
import { idSchema } from './moves';
import { noteSecondBilling } from './note-second-billing';
import { syncCases } from './sync-cases';

const fileSchema = z.object({ fileId: idSchema });

export const tasks: Tasks = {
  'answer-settled': async (ctx, payload) => {
    await syncCases(ctx, validate(fileSchema, payload).fileId);
  },
  'detail-requested': (ctx, payload) => announceDetailRequest(ctx, validate(fileSchema, payload).fileId),
  'billed-again': (ctx, payload) => noteSecondBilling(ctx, validate(fileSchema, payload).fileId),
};
