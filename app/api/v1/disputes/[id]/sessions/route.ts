import { withOperation } from '@/app/_lib/with-operation';
import { listDisputedSessionsCall } from '@/lib/api/operations/disputes';

export const GET = withOperation(listDisputedSessionsCall);
