import { withOperation } from '@/app/_lib/with-operation';
import { listDisputesCall, openDisputeCall } from '@/lib/api/operations/disputes';

export const GET = withOperation(listDisputesCall);
export const POST = withOperation(openDisputeCall);
