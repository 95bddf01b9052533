import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { queueUpload } from '@/lib/workflows/importing/queue-upload';
import { readUpload } from './read-upload';

export const POST = withRoute(ROLES, async (ctx, request) =>
  Response.json(await queueUpload(ctx, readUpload(request)), { status: 202 }),
);
