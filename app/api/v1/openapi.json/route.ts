import { describeApi } from '@/lib/operations/openapi';

export function GET(): Response {
  return Response.json(describeApi());
}
