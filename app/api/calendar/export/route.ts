import { z } from 'zod';
import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { STAFF } from '@/lib/auth/actor';
import { validate } from '@/lib/errors/refusal';
import { choiceFilter, periodFilter } from '@/lib/lists/filters';
import { periodOf } from '@/lib/time/calendar';
import { exportCalendar } from '@/lib/workbench/exports';

const filterSchema = z.object({ period: periodFilter, direction: choiceFilter(['inbound', 'outbound']) });

export const GET = withRoute(STAFF, (ctx, request) =>
  exportResponse(request, (filters, format) => {
    const { period = periodOf(ctx.now()), direction = 'outbound' } = validate(filterSchema, filters);
    return exportCalendar(ctx, { period, direction }, format);
  }),
);
