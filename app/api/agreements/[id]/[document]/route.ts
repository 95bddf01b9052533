import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/basics/url';
import { exportAgreement } from '@/lib/contracts/agreements/export/export-agreement';
import { getSignedPaper } from '@/lib/contracts/agreements/export/signed-paper';
import { ROLES } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { rowId } from '@/lib/contracts/partners/fields';

export const GET = withRoute<{ id: string; document: string }>(ROLES, async (ctx, request, { id, document }) => {
  const agreementId = rowId.safeParse(id).data;
  if (!agreementId) throw new NotFound('There is no such agreement.');
  const params = searchParamsOf(request);
  if (document === 'paper') return download(await getSignedPaper(ctx, agreementId, Number(param(params, 'response'))));
  return download(
    await exportAgreement(ctx, {
      agreementId,
      document,
      version: param(params, 'version'),
      partner: param(params, 'partner'),
    }),
  );
});
