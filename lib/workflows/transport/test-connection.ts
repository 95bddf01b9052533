import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { connections } from '@/db/schema/operations';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { openRemote } from './open-remote';
import { temporaryName } from './push-files';
import { describeFailure, type Remote } from './remote';
import { UntrustedHostKey } from './ssh-sign-in';

export interface TestResult {
  ok: boolean;
  message: string;
  /** The key that the server showed, when it is not the pinned one. */
  hostKey?: string;
}

/** Signs in, reads one folder, and writes and removes a temporary file in the other. */
export async function testConnection(ctx: Context, input: unknown): Promise<TestResult> {
  requireRole(ctx.actor, MANAGERS);
  const { id } = validate(z.object({ id: z.int32() }), input);
  const [connection] = await ctx.db.select().from(connections).where(eq(connections.id, id));
  if (!connection) throw new NotFound('There is no such connection.');
  const { pullFolder, pushFolder } = connection;
  let remote: Remote | undefined;
  let step = '';
  try {
    remote = await openRemote(connection);
    step = `Signed in, but could not read ${pullFolder}: `;
    await remote.list(pullFolder);
    step = `Signed in, but could not write to ${pushFolder}: `;
    const probe = posix.join(pushFolder, temporaryName(`test-${randomUUID()}`));
    await remote.upload(probe, Readable.from([Buffer.from('Connection test\n')]));
    // Some servers let us deliver but not delete, and a temporary name does no harm.
    await remote.remove(probe).catch(() => {});
    return { ok: true, message: `Signed in, read ${pullFolder} and wrote to ${pushFolder}.` };
  } catch (error) {
    const hostKey = error instanceof UntrustedHostKey ? error.fingerprint : undefined;
    return { ok: false, message: step + describeFailure(error), hostKey };
  } finally {
    remote?.close();
  }
}
