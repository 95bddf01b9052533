import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { ROLES } from '@/lib/core/auth/actor';
import { exportFiles } from '@/lib/clearing/review/exports';

export const GET = withRoute(ROLES, (ctx, request) =>
  exportResponse(request, (filters, format) => exportFiles(ctx, filters, format)),
);
