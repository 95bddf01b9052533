import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/url';
import { ROLES } from '@/lib/auth/actor';
import { findRecords } from '@/lib/home/find-records';

export const GET = withRoute(ROLES, async (ctx, request) => {
  const text = param(searchParamsOf(request), 'q')?.slice(0, 300);
  return Response.json(text ? await findRecords(ctx, text) : [], { headers: { 'Cache-Control': 'private, no-store' } });
});
