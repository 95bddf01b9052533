import { withOperation } from '@/app/_lib/with-operation';
import { enterInvoiceCall, listInvoicesCall } from '@/lib/api/operations/invoices';

export const GET = withOperation(listInvoicesCall);
export const POST = withOperation(enterInvoiceCall);
