import { z } from 'zod';
import { verdictList } from '@/lib/clearing/answering/list-verdicts';
import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import {
  exportTable,
  type ExportColumn,
  type ExportedTable,
  type ExportFormat,
} from '@/lib/core/io/export/export-table';
import type { Address } from '@/lib/core/lists/definition';
import { choiceFilter } from '@/lib/core/lists/filters';
import { billedList } from '@/lib/clearing/diff/list-billed';
import { differenceList, withTabAsFilter } from '@/lib/clearing/diff/list-differences';
import { readDiff } from '@/lib/clearing/diff/read-diff';
import { billingSearchList, ownSessionSearchList, sessionSearchSchema } from '@/lib/clearing/diff/search-sessions';
import { unbilledList } from '@/lib/clearing/diff/unbilled';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { exportCalls } from './file-content';
import { readCalendar, type CalendarDay } from './read-calendar';

const tabSchema = z.object({
  tab: choiceFilter(['differences', 'sessions', 'under', 'unbilled', 'yours', 'findings', 'content']),
});

/** The list under the address's tab of a file's page. */
export async function exportFileTab(ctx: Context, fileId: number, address: Address): Promise<ExportedTable> {
  const file = await getFile(ctx, fileId);
  const { tab } = validate(tabSchema, address);
  if (tab === 'sessions') return (await billedList(ctx, fileId)).export(address);
  if (tab === 'content') return exportCalls(ctx, fileId, address.format);
  if (tab === 'yours') return (await verdictList(ctx, fileId)).export(address);
  if (tab === 'unbilled') {
    const list = unbilledList(ctx, file);
    // It finds them, if nobody has looked since the books last changed.
    await readDiff(ctx, fileId);
    return list.export(address);
  }
  const { causes, findings } = await readDiff(ctx, fileId);
  return (await differenceList(ctx, fileId, [...causes, ...findings], tab === 'findings')).export(
    withTabAsFilter(address),
  );
}

export function exportSearch(ctx: Context, address: Address): ExportedTable {
  const inRecords = validate(sessionSearchSchema, address).in === 'records';
  return (inRecords ? ownSessionSearchList(ctx) : billingSearchList(ctx)).export(address);
}

export async function exportCalendar(
  ctx: Context,
  input: Parameters<typeof readCalendar>[1],
  format: ExportFormat,
): Promise<ExportedTable> {
  const rows = (await readCalendar(ctx, input)).flatMap(({ partner, days }) =>
    days.filter(({ state }) => state !== 'none').map((day) => ({ partner, ...day })),
  );
  const columns: ExportColumn<CalendarDay & { partner: string }>[] = [
    { header: 'Partner', value: (row) => row.partner },
    { header: 'Day', value: (row) => row.day },
    { header: 'State', value: (row) => row.state },
    { header: 'Late', value: (row) => row.late },
    { header: 'Files', value: (row) => row.files },
  ];
  return exportTable({ name: `calendar-${input.direction}-${input.period}`, columns, rows }, format);
}
