// What one partner may upload, with all its users and tokens together. docs/api.md states these.
import { sql } from 'drizzle-orm';
import { uploadCounts } from '@/db/schema/imports';
import { maySee, requireRole, type Context } from '@/lib/core/auth/actor';
import { Forbidden } from '@/lib/core/errors/refusal';
import type { ReadOptions } from '@/lib/core/io/reading';
import { limitBytes } from '@/lib/core/io/source';
import { Busy } from '@/lib/core/io/transfers/places';
import { counted, grouped } from '@/lib/core/text/wording';
import { holdsPartnerSessions } from './identify/content';

const HOUR_MS = 3_600_000;

function setting(name: string, usual: number): number {
  const value = Number(process.env[name]);
  return value > 0 ? value : usual;
}

export const partnerTableBytes = (): number => setting('ROAMLEDGER_PARTNER_TABLE_MB', 100) * 2 ** 20;

/** Counted in the database, so that the limit holds across processes. Staff have none. */
export async function countUpload({ db, actor: { partner }, now }: Context): Promise<void> {
  if (partner === null) return;
  const limit = setting('ROAMLEDGER_PARTNER_UPLOADS_PER_HOUR', 600);
  const isOver = sql`${uploadCounts.since} <= ${new Date(now().getTime() - HOUR_MS).toISOString()}`;
  const [{ uploads, since }] = await db
    .insert(uploadCounts)
    .values({ partner, uploads: 1, since: now() })
    .onConflictDoUpdate({
      target: uploadCounts.partner,
      set: {
        uploads: sql`case when ${isOver} then 1 else ${uploadCounts.uploads} + 1 end`,
        since: sql`case when ${isOver} then excluded.since else ${uploadCounts.since} end`,
      },
    })
    .returning();
  if (uploads <= limit) return;
  const seconds = Math.ceil((since.getTime() + HOUR_MS - now().getTime()) / 1000);
  const wait = counted(Math.ceil(seconds / 60), 'minute');
  throw new Busy(
    `Too many uploads: the limit is ${grouped(limit)} an hour. Try again in ${wait}, or zip files together.`,
    seconds,
  );
}

/** Counts an upload, and gives its bytes up to the size that its sender may bring. */
export async function admitUpload(
  ctx: Context,
  content: AsyncIterable<Uint8Array>,
  options: ReadOptions = {},
): Promise<AsyncIterable<Uint8Array>> {
  if (options.check) requireRole(ctx.actor, ['partner']);
  if (options.bill && !maySee(ctx.actor, options.bill.partner))
    throw new Forbidden('You can send only your own bills.');
  await countUpload(ctx);
  return ctx.actor.partner !== null && holdsPartnerSessions(options)
    ? limitBytes(content, partnerTableBytes())
    : content;
}
