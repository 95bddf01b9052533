import { withOperation } from '@/app/_lib/with-operation';
import { handOverCall, listHandOversCall } from '@/lib/api/operations/money';

export const GET = withOperation(listHandOversCall);
export const POST = withOperation(handOverCall);
