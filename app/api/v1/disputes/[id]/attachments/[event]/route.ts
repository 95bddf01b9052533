import { withOperation } from '@/app/_lib/with-operation';
import { downloadAttachmentCall } from '@/lib/api/operations/disputes';

export const GET = withOperation(downloadAttachmentCall);
