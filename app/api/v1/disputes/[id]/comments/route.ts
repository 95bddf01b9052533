import { withOperation } from '@/app/_lib/with-operation';
import { addCommentCall } from '@/lib/api/operations/disputes';

export const POST = withOperation(addCommentCall);
