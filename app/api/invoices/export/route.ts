import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { filterInvoices, isSentBy, signed } from '@/components/invoices/invoice-filter';
import { param } from '@/components/ui/basics/url';
import { ROLES } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable } from '@/lib/core/io/export/export-table';
import { listInvoices, type ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { partnerNames } from '@/lib/settlement/books/partner-names';

export const GET = withRoute(ROLES, async (ctx, request) => {
  const params = searchParamsOf(request);
  const [invoices, names] = await Promise.all([listInvoices(ctx), partnerNames(ctx)]);
  const { fileName, contentType, body } = exportTable<ListedInvoice>(
    {
      name: 'invoices',
      rows: filterInvoices(ctx.actor, invoices, params, names),
      columns: [
        { header: 'Number', value: (row) => row.number ?? '' },
        { header: 'Kind', value: (row) => (row.kind === 'credit' ? 'credit note' : 'invoice') },
        { header: 'Side', value: (row) => (isSentBy(ctx.actor, row) ? 'sent' : 'received') },
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Period', value: (row) => row.period },
        { header: 'Status', value: (row) => row.state },
        { header: 'Issued', value: (row) => row.issueDate ?? '' },
        { header: 'Due', value: (row) => row.dueDate ?? '' },
        { header: 'Currency', value: (row) => row.currency },
        { header: 'Subtotal', value: (row) => signed(row, row.subtotal), numeric: true },
        { header: 'Tax', value: (row) => signed(row, row.tax), numeric: true },
        { header: 'Total', value: (row) => signed(row, row.total), numeric: true },
        { header: 'Outstanding', value: (row) => row.balance?.outstanding ?? '', numeric: true },
      ],
    },
    validate(exportFormatSchema, param(params, 'format') ?? 'csv'),
  );
  return download({ name: fileName, type: contentType, body });
});
