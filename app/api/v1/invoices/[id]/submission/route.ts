import { withOperation } from '@/app/_lib/with-operation';
import { submitInvoiceCall } from '@/lib/api/operations/invoices';

export const POST = withOperation(submitInvoiceCall);
