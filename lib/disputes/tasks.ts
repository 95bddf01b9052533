import { z } from 'zod';
import { validate } from '@/lib/errors/refusal';
import type { Tasks } from '@/lib/jobs/enqueue';
import { idSchema } from './moves';
import { syncCases } from './sync-cases';

export const tasks: Tasks = {
  'answer-settled': async (ctx, payload) => {
    await syncCases(ctx, validate(z.object({ fileId: idSchema }), payload).fileId);
  },
};
