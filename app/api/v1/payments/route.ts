import { withOperation } from '@/app/_lib/with-operation';
import { listPaymentsCall } from '@/lib/api/operations/money';

export const GET = withOperation(listPaymentsCall);
