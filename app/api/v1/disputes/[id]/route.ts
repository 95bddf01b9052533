import { withOperation } from '@/app/_lib/with-operation';
import { getDisputeCall } from '@/lib/api/operations/disputes';

export const GET = withOperation(getDisputeCall);
