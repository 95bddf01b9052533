import { withOperation } from '@/app/_lib/with-operation';
import { getAgreementCall } from '@/lib/api/operations/partners';

export const GET = withOperation(getAgreementCall);
