import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/url';
import { exportAgreement } from '@/lib/agreements/export/export-agreement';
import { getSignedPaper } from '@/lib/agreements/export/signed-paper';
import { ROLES } from '@/lib/auth/actor';
import { NotFound } from '@/lib/errors/refusal';
import { rowId } from '@/lib/partners/fields';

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
