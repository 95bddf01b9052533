import { z } from 'zod';
import { withRoute } from '@/app/_lib/with-route';
import { exportResponse } from '@/app/api/files/export-response';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { choiceFilter, periodFilter } from '@/lib/core/lists/filters';
import { periodOf } from '@/lib/core/time/calendar';
import { exportCalendar } from '@/lib/clearing/review/exports';

const filterSchema = z.object({ period: periodFilter, direction: choiceFilter(['inbound', 'outbound']) });

export const GET = withRoute(STAFF, (ctx, request) =>
  exportResponse(request, (filters, format) => {
    const { period = periodOf(ctx.now()), direction = 'outbound' } = validate(filterSchema, filters);
    return exportCalendar(ctx, { period, direction }, format);
  }),
);
