import { download } from '@/app/_lib/download';
import { searchParamsOf } from '@/app/_lib/with-route';
import type { Params } from '@/components/ui/basics/url';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, type ExportedTable, type ExportFormat } from '@/lib/core/io/export/export-table';

type Exporter = (filters: Params, format: ExportFormat) => ExportedTable | Promise<ExportedTable>;

export async function exportResponse(request: Request, exporter: Exporter): Promise<Response> {
  const filters = searchParamsOf(request);
  const { fileName, contentType, body } = await exporter(
    filters,
    validate(exportFormatSchema, filters.format ?? 'csv'),
  );
  return download({ name: fileName, type: contentType, body });
}
