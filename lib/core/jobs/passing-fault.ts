import { isNoRoom } from '@/db/install/no-room';

/** The code of the driver's error, which Drizzle may have wrapped. */
export function postgresCode(error: unknown): string {
  const { code, cause } = error as { code?: string; cause?: { code?: string } };
  return String(cause?.code ?? code ?? '');
}

/** A lost connection, a deadlock, a full disk or a shutdown: the same work may succeed later. */
export function isPassingFault(error: unknown): boolean {
  return isNoRoom(error) || /^(08|40|53|57|CONNECT|ECONN|EPIPE)/.test(postgresCode(error));
}
