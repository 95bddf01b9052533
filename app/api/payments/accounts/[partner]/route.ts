import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { exportAccount } from '@/lib/settlement/journal/statement-of-account';

export const GET = withRoute<{ partner: string }>(STAFF, async (ctx, request, { partner }) =>
  downloadTable(await exportAccount(ctx, partner, searchParamsOf(request))),
);
