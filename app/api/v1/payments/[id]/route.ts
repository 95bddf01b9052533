import { withOperation } from '@/app/_lib/with-operation';
import { getPaymentCall } from '@/lib/api/operations/money';

export const GET = withOperation(getPaymentCall);
