import { download } from '@/app/_lib/download';
import { idParam } from '@/app/_lib/page-context';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { statementCsv, statementPdf } from '@/lib/settlement/statements/statement-documents';
import { getStatement, statementFileName } from '@/lib/settlement/statements/statements';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const statement = await getStatement(ctx, idParam(id));
  if (searchParamsOf(request).format === 'csv') {
    const { fileName, contentType, body } = statementCsv(statement);
    return download({ name: fileName, type: contentType, body });
  }
  return download({
    name: `${statementFileName(statement)}.pdf`,
    type: 'application/pdf',
    body: await statementPdf(statement),
  });
});
