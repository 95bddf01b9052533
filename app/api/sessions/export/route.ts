import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { ROLES } from '@/lib/core/auth/actor';
import { exportSearch } from '@/lib/clearing/review/exports';

export const GET = withRoute(ROLES, (ctx, request) =>
  exportResponse(request, (filters, format) => exportSearch(ctx, filters, format)),
);
