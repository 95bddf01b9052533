import { withOperation } from '@/app/_lib/with-operation';
import { downloadInvoiceCall } from '@/lib/api/operations/invoices';

export const GET = withOperation(downloadInvoiceCall);
