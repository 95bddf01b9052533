import { withOperation } from '@/app/_lib/with-operation';
import { readPositionCall } from '@/lib/api/operations/money';

export const GET = withOperation(readPositionCall);
