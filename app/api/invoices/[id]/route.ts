import { download } from '@/app/_lib/download';
import { idParam } from '@/app/_lib/page-context';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { getInvoiceFile } from '@/lib/settlement/invoices/get-invoice';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const format = searchParamsOf(request).format === 'xml' ? 'xml' : 'pdf';
  return download({ ...(await getInvoiceFile(ctx, idParam(id), format)), type: `application/${format}` });
});
