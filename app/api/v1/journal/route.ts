import { withOperation } from '@/app/_lib/with-operation';
import { listJournalCall } from '@/lib/api/operations/money';

export const GET = withOperation(listJournalCall);
