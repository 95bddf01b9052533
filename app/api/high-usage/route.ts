import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/basics/url';
import { describeExcess, matchText, reportHighUsage, type ReportLine } from '@/lib/usage/alerts/usage-report';
import { ROLES } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable, type ExportColumn } from '@/lib/core/io/export/export-table';

const COLUMNS: ExportColumn<ReportLine>[] = [
  { header: 'Day', value: (line) => line.day },
  { header: 'Partner', value: (line) => line.partner },
  { header: 'Direction', value: (line) => line.direction },
  { header: 'Subscriber', value: (line) => line.subscriber },
  { header: 'User name', value: (line) => line.username },
  { header: 'Sessions', value: (line) => line.sessions },
  { header: 'Open sessions', value: (line) => line.openSessions },
  { header: 'Bytes', value: (line) => line.bytes, numeric: true },
  { header: 'Charge before tax', value: (line) => line.charge, numeric: true },
  { header: 'Currency', value: (line) => line.currency },
  { header: 'Over the threshold for', value: describeExcess },
];

export const GET = withRoute(ROLES, async (ctx, request) => {
  const params = searchParamsOf(request);
  const format = validate(exportFormatSchema, param(params, 'format') ?? 'csv');
  const search = param(params, 'q')?.toLowerCase() ?? '';
  const rows = (await reportHighUsage(ctx, params)).filter((line) => matchText(line).toLowerCase().includes(search));
  const { fileName, contentType, body } = exportTable({ name: 'high-usage', columns: COLUMNS, rows }, format);
  return download({ name: fileName, type: contentType, body });
});
