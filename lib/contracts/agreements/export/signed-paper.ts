import { eq } from 'drizzle-orm';
import { agreementResponses } from '@/db/schema/agreements';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { getOwnCopy } from '../partner-agreement';

export async function getSignedPaper(
  ctx: Context,
  agreementId: number,
  responseId: number,
): Promise<{ name: string; body: AsyncIterable<Uint8Array> }> {
  const { responses } = await getOwnCopy(ctx, agreementId);
  if (!responses.some(({ id, hasPaper }) => id === responseId && hasPaper))
    throw new NotFound('There is no such paper.');
  const [paper] = await ctx.db.select().from(agreementResponses).where(eq(agreementResponses.id, responseId));
  return { name: paper.fileName ?? 'signature', body: readBlob(ctx.db, paper.blobId!) };
}
