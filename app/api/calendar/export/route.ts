import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { STAFF } from '@/lib/auth/actor';
import { exportCalendar } from '@/lib/workbench/exports';

export const GET = withRoute(STAFF, (ctx, request) =>
  exportResponse(request, (filters, format) =>
    exportCalendar(
      ctx,
      { period: String(filters.period), direction: filters.direction === 'inbound' ? 'inbound' : 'outbound' },
      format,
    ),
  ),
);
