import { withOperation } from '@/app/_lib/with-operation';
import { makeMoveCall } from '@/lib/api/operations/disputes';

export const POST = withOperation(makeMoveCall);
