import type { Refusal } from '@/lib/core/errors/refusal';

/** By name, because each of the web's bundles may hold its own copy of the classes. */
export function isRefusal(error: unknown): error is Refusal {
  return error instanceof Error && ['Refusal', 'Forbidden', 'NotFound'].includes(error.name) && 'fields' in error;
}
