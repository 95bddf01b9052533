import { withOperation } from '@/app/_lib/with-operation';
import { getInvoiceCall } from '@/lib/api/operations/invoices';

export const GET = withOperation(getInvoiceCall);
