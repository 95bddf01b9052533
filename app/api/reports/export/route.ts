import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { periodOf } from '@/lib/core/time/calendar';
import { buildReport } from '@/lib/settlement/reports/build-report';
import { exportReport } from '@/lib/settlement/reports/report-list';
import { readReportView } from '@/lib/settlement/reports/report-view';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const report = await buildReport(ctx, readReportView(params, periodOf(ctx.now())));
  return downloadTable(exportReport(report, params.format));
});
