import { z } from 'zod';
import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema } from '@/lib/core/io/export/export-table';
import { choiceFilter, periodFilter } from '@/lib/core/lists/filters';
import { periodOf } from '@/lib/core/time/calendar';
import { exportCalendar } from '@/lib/clearing/review/exports';

const querySchema = z.object({
  period: periodFilter,
  direction: choiceFilter(['inbound', 'outbound']),
  format: exportFormatSchema.default('csv'),
});

export const GET = withRoute(STAFF, async (ctx, request) => {
  const {
    period = periodOf(ctx.now()),
    direction = 'outbound',
    format,
  } = validate(querySchema, searchParamsOf(request));
  return downloadTable(await exportCalendar(ctx, { period, direction }, format));
});
