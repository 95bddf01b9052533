import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { invoiceList } from '@/lib/settlement/invoices/list-invoices';

export const GET = withRoute(ROLES, async (ctx, request) =>
  downloadTable(invoiceList(ctx).export(searchParamsOf(request))),
);
