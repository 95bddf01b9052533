import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { ROLES } from '@/lib/core/auth/actor';
import { exportFileTable } from '@/lib/clearing/review/exports';

export const GET = withRoute<{ id: string }>(ROLES, (ctx, request, { id }) =>
  exportResponse(request, (filters, format) => exportFileTable(ctx, Number(id), filters, format)),
);
