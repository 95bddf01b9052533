import { withOperation } from '@/app/_lib/with-operation';
import { getJobCall } from '@/lib/api/operations/files';

export const GET = withOperation(getJobCall);
