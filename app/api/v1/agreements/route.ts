import { withOperation } from '@/app/_lib/with-operation';
import { listAgreementsCall } from '@/lib/api/operations/partners';

export const GET = withOperation(listAgreementsCall);
