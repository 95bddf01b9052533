import { withOperation } from '@/app/_lib/with-operation';
import { addPartnerCall, listPartnersCall } from '@/lib/api/operations/partners';

export const GET = withOperation(listPartnersCall);
export const POST = withOperation(addPartnerCall);
