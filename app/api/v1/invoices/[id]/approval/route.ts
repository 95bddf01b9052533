import { withOperation } from '@/app/_lib/with-operation';
import { approveInvoiceCall } from '@/lib/api/operations/invoices';

export const POST = withOperation(approveInvoiceCall);
