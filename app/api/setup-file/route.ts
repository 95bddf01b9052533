import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { exportOwnSetup } from '@/lib/contracts/agreements/export/export-setup';
import { STAFF } from '@/lib/core/auth/actor';

export const GET = withRoute(STAFF, async (ctx) => {
  const setup = await exportOwnSetup(ctx);
  return download({
    name: `setup-${setup.self}.json`,
    type: 'application/json',
    body: `${JSON.stringify(setup, null, 2)}\n`,
  });
});
