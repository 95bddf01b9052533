import { withOperation } from '@/app/_lib/with-operation';
import { disputeInvoiceCall } from '@/lib/api/operations/invoices';

export const POST = withOperation(disputeInvoiceCall);
