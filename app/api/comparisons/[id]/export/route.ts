import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { param } from '@/components/ui/basics/url';
import { ROLES } from '@/lib/core/auth/actor';
import { exportComparison } from '@/lib/clearing/review/exports';

export const GET = withRoute<{ id: string }>(ROLES, (ctx, request, { id }) =>
  exportResponse(request, (filters, format) => exportComparison(ctx, Number(id), param(filters, 'change'), format)),
);
