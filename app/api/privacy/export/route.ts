import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ADMINS } from '@/lib/core/auth/actor';
import { exportSubscriber } from '@/lib/workflows/privacy/export-subscriber';

export const GET = withRoute(ADMINS, async (ctx, request) =>
  downloadTable(await exportSubscriber(ctx, searchParamsOf(request))),
);
