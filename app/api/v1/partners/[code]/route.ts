import { withOperation } from '@/app/_lib/with-operation';
import { changePartnerCall } from '@/lib/api/operations/partners';

export const PUT = withOperation(changePartnerCall);
