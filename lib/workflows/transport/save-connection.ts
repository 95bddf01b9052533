import { X509Certificate } from 'node:crypto';
import { eq, max } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { clearingFiles } from '@/db/schema/clearing';
import { connections, type PeerConnection } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate, refusalAt } from '@/lib/core/errors/refusal';
import { encryptSecret } from '@/lib/core/io/secrets';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { isLocked, unlockKey } from './private-key';
import { sendersAt } from './routes';

const line = (missing: string): z.ZodString =>
  z
    .string()
    .trim()
    .min(1, missing)
    .max(255)
    .regex(/^\P{Cc}*$/u, 'Use one line of text');
const whole = (most: number): z.ZodCoercedNumber => {
  const message = `Give a whole number from 1 to ${most}`;
  return z.coerce.number(message).int(message).min(1, message).max(most, message);
};
const secretLine = z
  .string()
  .max(1000)
  .regex(/^\P{Cc}*$/u, 'Use one line of text')
  .default('');

const connectionSchema = z.object({
  peer: line('Choose a partner or an exchange'),
  enabled: z.boolean().default(true),
  protocol: z.enum(['sftp', 'ftp', 'ftps', 'ftps-implicit']),
  host: line('Give the host').regex(/^[\w.:-]*$/, 'Give a host name or an IP address, without sftp:// or a path'),
  port: whole(65_535),
  username: line('Give the user name'),
  password: secretLine,
  passphrase: secretLine,
  privateKey: z.string().trim().max(20_000).default(''),
  hostKey: z
    .string()
    .trim()
    .regex(/^(SHA256:[A-Za-z0-9+/]{43})?$/, 'Give the fingerprint as ssh-keygen -l prints it: SHA256:…')
    .default(''),
  certificate: z.string().trim().max(20_000).refine(isCertificate, 'Paste a certificate in PEM form').default(''),
  pushFolder: line('Give the folder that we write to'),
  pullFolder: line('Give the folder that we read from'),
  removeAfterPull: z.boolean().default(false),
  pollMinutes: whole(1440).default(15),
});
type ConnectionInput = z.output<typeof connectionSchema>;

function isCertificate(text: string): boolean {
  try {
    return text === '' || Boolean(new X509Certificate(text));
  } catch {
    return false;
  }
}

/** Creates or changes the one connection of a partner or an exchange. Empty secrets keep the stored ones. */
export async function saveConnection(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, ADMINS);
  const given = validate(connectionSchema, input);
  const { peer, protocol, host, port } = given;
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [peer]);
    if (sendersAt(await loadDirectory(tx.db), peer).length === 0) {
      throw refusalAt('peer', `${peer} is neither a partner nor the exchange of one.`);
    }
    const [stored] = await tx.db.select().from(connections).where(eq(connections.peer, peer));
    const [{ lastFileId }] = await tx.db.select({ lastFileId: max(clearingFiles.id) }).from(clearingFiles);
    const row = {
      ...given,
      ...secretsFor(given, stored),
      hostKey: (protocol === 'sftp' && given.hostKey) || null,
      certificate: (protocol.startsWith('ftps') && given.certificate) || null,
      nextRunAt: tx.now(),
      failures: 0,
      lastError: null,
    };
    const [{ id }] = await tx.db
      .insert(connections)
      .values({ ...row, afterFileId: lastFileId ?? 0 })
      .onConflictDoUpdate({ target: connections.peer, set: row })
      .returning({ id: connections.id });
    await recordAudit(tx, {
      action: 'connection.save',
      summary: `Set the connection to ${peer}: ${protocol.toUpperCase()} at ${host} port ${port}${given.enabled ? '' : ', paused'}.`,
      partner: peer,
      subject: `connection:${id}`,
      details: { username: given.username, hostKey: row.hostKey },
    });
    return id;
  });
}

function secretsFor(given: ConnectionInput, stored?: PeerConnection): Pick<PeerConnection, 'password' | 'privateKey'> {
  const { password, passphrase, privateKey } = given;
  if (given.protocol === 'sftp' && privateKey) {
    // A passphrase that was typed as the password is for the key alone, and must not reach the server.
    const isPassphrase = !passphrase && isLocked(privateKey);
    return {
      password: password && !isPassphrase ? encryptSecret(password) : null,
      privateKey: encryptSecret(unlockKey(privateKey, passphrase || password)),
    };
  }
  if (given.protocol === 'sftp' && passphrase)
    throw refusalAt('privateKey', 'Paste the key that this passphrase opens.');
  if (password) return { password: encryptSecret(password), privateKey: null };
  if (!stored) throw refusalAt('password', 'Give a password or a private key.');
  // Otherwise whoever edits a connection could have its secret sent to a server of their own.
  if (stored.host !== given.host || stored.port !== given.port || stored.protocol !== given.protocol) {
    throw refusalAt('password', 'The server has changed, so give the password or key again.');
  }
  return { password: stored.password, privateKey: stored.privateKey };
}

export async function pinHostKey(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { id, hostKey } = validate(z.object({ id: z.int32(), hostKey: connectionSchema.shape.hostKey }), input);
  await inTransaction(ctx, async (tx) => {
    const [row] = await tx.db
      .update(connections)
      .set({ hostKey: hostKey || null, nextRunAt: tx.now(), failures: 0, lastError: null })
      .where(eq(connections.id, id))
      .returning();
    if (!row) throw new NotFound('There is no such connection.');
    const summary = `Pinned host key ${hostKey} for ${row.peer}.`;
    await recordAudit(tx, { action: 'connection.pin', summary, partner: row.peer, subject: `connection:${id}` });
  });
}

export async function removeConnection(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { id } = validate(z.object({ id: z.int32() }), input);
  await inTransaction(ctx, async (tx) => {
    const [row] = await tx.db.delete(connections).where(eq(connections.id, id)).returning();
    if (!row) throw new NotFound('There is no such connection.');
    const summary = `Removed the connection to ${row.peer}.`;
    await recordAudit(tx, { action: 'connection.remove', summary, partner: row.peer, subject: `connection:${id}` });
  });
}
