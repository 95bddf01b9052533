import { withOperation } from '@/app/_lib/with-operation';
import { listPricesCall } from '@/lib/api/operations/partners';

export const GET = withOperation(listPricesCall);
