import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { FINANCE } from '@/lib/core/auth/actor';
import { readPaymentFile } from '@/lib/settlement/orders/make-payment-file';

export const GET = withRoute<{ id: string }>(FINANCE, async (ctx, _request, { id }) => {
  const { name, xml } = await readPaymentFile(ctx, Number(id));
  return download({ name, type: 'application/xml', body: xml });
});
