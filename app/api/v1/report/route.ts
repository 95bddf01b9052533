import { withOperation } from '@/app/_lib/with-operation';
import { readReportCall } from '@/lib/api/operations/money';

export const GET = withOperation(readReportCall);
