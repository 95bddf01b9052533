import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { journalList } from '@/lib/settlement/journal/journal-list';
import { exportAccount } from '@/lib/settlement/journal/statement-of-account';
import { ageingList } from '@/lib/settlement/payments/ageing';
import { entryList } from '@/lib/settlement/payments/list-entries';

const LISTS = new Map(Object.entries({ entries: entryList, journal: journalList, ageing: ageingList }));

export const GET = withRoute<{ table: string }>(STAFF, async (ctx, request, { table }) => {
  const params = searchParamsOf(request);
  if (table === 'account') return downloadTable(await exportAccount(ctx, params.partner ?? '', params));
  const list = LISTS.get(table);
  if (!list) throw new NotFound('There is no such table.');
  return downloadTable(list(ctx).export(params));
});
