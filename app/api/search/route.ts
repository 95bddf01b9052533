import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/basics/url';
import { ROLES } from '@/lib/core/auth/actor';
import { findRecords } from '@/lib/workflows/search/find-records';
import { findSessions } from '@/lib/workflows/search/find-sessions';

export const GET = withRoute(
  ROLES,
  async (ctx, request) => {
    const params = searchParamsOf(request);
    const text = param(params, 'q')?.slice(0, 300);
    const find = param(params, 'in') === 'sessions' ? findSessions : findRecords;
    return Response.json(text ? await find(ctx, text) : [], { headers: { 'Cache-Control': 'private, no-store' } });
  },
  { light: true },
);
