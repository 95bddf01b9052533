import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { findLongWork } from '@/lib/workflows/importing/long-work';

export const GET = withRoute(ROLES, async (ctx) => Response.json({ waitsFor: (await findLongWork(ctx)) ?? null }), {
  light: true,
});
