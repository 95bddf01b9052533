import { withOperation } from '@/app/_lib/with-operation';
import { matchPaymentCall } from '@/lib/api/operations/money';

export const POST = withOperation(matchPaymentCall);
