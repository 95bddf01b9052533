import { isIP } from 'node:net';
import { eq } from 'drizzle-orm';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { radiusClients } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { decryptSecret, encryptSecret } from '@/lib/core/io/secrets';

export interface RadiusClient {
  network: string;
  secret: string;
}
export type SecretFinder = (address: string) => Buffer | undefined;

const clientSchema = z.object({
  name: z.string().trim().min(1, 'Give the client a name').max(80),
  network: z
    .string()
    .trim()
    .refine(isNetwork, 'Give an IP address, or a network such as 192.0.2.0/24')
    .transform(normalNetwork),
  secret: z.string().min(8, 'Use at least 8 characters').max(128),
});

function isNetwork(text: string): boolean {
  return isIP(text.split('/')[0]) !== 0 && (text.includes('/') ? ipaddr.isValidCIDR(text) : ipaddr.isValid(text));
}

function normalNetwork(text: string): string {
  if (text.includes('/')) return ipaddr.parseCIDR(text).join('/');
  const address = ipaddr.process(text);
  return `${address}/${address.kind() === 'ipv4' ? 32 : 128}`;
}

/** Adds a client, or gives a listed one a new name and secret. */
export async function saveRadiusClient(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const client = validate(clientSchema, input);
  const row = { ...client, secret: encryptSecret(client.secret) };
  await inTransaction(ctx, async (tx) => {
    await tx.db.insert(radiusClients).values(row).onConflictDoUpdate({ target: radiusClients.network, set: row });
    await recordAudit(tx, { action: 'radius.client', summary: `Listed RADIUS client ${row.name} at ${row.network}.` });
  });
}

export async function removeRadiusClient(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { id } = validate(z.object({ id: z.int32() }), input);
  await inTransaction(ctx, async (tx) => {
    const [row] = await tx.db.delete(radiusClients).where(eq(radiusClients.id, id)).returning();
    if (!row) throw new NotFound('That client is not listed.');
    await recordAudit(tx, { action: 'radius.client', summary: `Removed RADIUS client ${row.name} at ${row.network}.` });
  });
}

export async function listRadiusClients(ctx: Context): Promise<{ id: number; name: string; network: string }[]> {
  requireRole(ctx.actor, ADMINS);
  const { id, name, network } = radiusClients;
  return ctx.db.select({ id, name, network }).from(radiusClients).orderBy(name);
}

export async function loadRadiusClients(db: Db): Promise<RadiusClient[]> {
  const rows = await db.select().from(radiusClients);
  return rows.map(({ network, secret }) => ({ network, secret: decryptSecret(secret) }));
}

/** The narrowest listed network that holds an address gives its secret. */
export function createSecretFinder(clients: RadiusClient[]): SecretFinder {
  const networks = clients
    .map(({ network, secret }) => ({ range: ipaddr.parseCIDR(network), secret: Buffer.from(secret) }))
    .sort((a, b) => b.range[1] - a.range[1]);
  const known = new Map<string, Buffer>();
  return (text) => {
    const cached = known.get(text);
    if (cached || !ipaddr.isValid(text)) return cached;
    const address = ipaddr.process(text);
    const secret = networks.find(({ range }) => range[0].kind() === address.kind() && address.match(range))?.secret;
    if (secret && known.size < 10_000) known.set(text, secret);
    return secret;
  };
}
