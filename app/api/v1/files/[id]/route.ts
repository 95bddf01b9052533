import { withOperation } from '@/app/_lib/with-operation';
import { downloadFileCall } from '@/lib/api/operations/files';

export const GET = withOperation(downloadFileCall);
