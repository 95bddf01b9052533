import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { findSelf, loadDirectory, type Directory } from './directory';

/** The directory for a page: staff only, and undefined before the set-up. */
export async function getDirectory(ctx: Context): Promise<Directory | undefined> {
  requireRole(ctx.actor, STAFF);
  return (await findSelf(ctx.db)) && loadDirectory(ctx.db);
}
