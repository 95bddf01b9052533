import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ownAccountLines } from '@/lib/settlement/journal/statement-of-account';

export const GET = withRoute(['partner'], async (ctx, request) => {
  const address = searchParamsOf(request);
  return downloadTable((await ownAccountLines(ctx, address)).export(address));
});
