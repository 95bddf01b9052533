import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { XLSX_TYPE } from '@/lib/core/io/export/export-table';
import { writeWorkbook } from '@/lib/workflows/moving-in/write-workbook';

export const GET = withRoute(STAFF, async () =>
  download({ name: 'move-in.xlsx', type: XLSX_TYPE, body: await writeWorkbook() }),
);
