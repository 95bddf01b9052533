import { withToken } from '@/app/_lib/with-token';
import { renderMetrics } from '@/lib/operations/health/metrics';

export const GET = withToken(
  'metrics',
  async (ctx) => {
    return new Response(await renderMetrics(ctx), {
      headers: { 'Content-Type': 'text/plain; version=0.0.4; charset=utf-8' },
    });
  },
  { light: true },
);
