import { randomBytes } from 'node:crypto';
import { and, eq, ne } from 'drizzle-orm';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { WEBHOOK_EVENTS, webhookDeliveries as deliveries, webhooks, type Webhook } from '@/db/schema/other-systems';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { encryptSecret } from '@/lib/core/io/secrets';
import { addressFault } from './post-message';
import { sendSoon } from './send-webhooks';

const MOST_WEBHOOKS = 20;
const OLD_SECRET_MILLISECONDS = 24 * 3_600_000;
const ADDRESS = 'Give an address such as https://erp.example/roaming';

function urlFault(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol)) return ADDRESS;
  if (url.username || url.password) return 'Leave out the user name and password. The signature shows who sends';
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return ipaddr.isValid(host) ? addressFault(host, url.protocol === 'https:') : undefined;
}

const webhookSchema = z.object({
  url: z
    .string(ADDRESS)
    .max(2000)
    .superRefine((text, ctx) => {
      const fault = urlFault(text);
      if (fault) ctx.addIssue(fault);
    }),
  events: z.array(z.enum(WEBHOOK_EVENTS), 'Choose at least one event').min(1, 'Choose at least one event'),
  enabled: z.boolean().default(true),
});

const newSecret = (): string => `whsec_${randomBytes(32).toString('base64')}`;

/** The log names only the host, since a path can hold a key. */
function audit(tx: TxContext, verb: string, deed: string, { id, url }: Webhook): Promise<void> {
  return recordAudit(tx, {
    action: `webhook.${verb}`,
    summary: `${deed} the webhook to ${new URL(url).host}.`,
    subject: `webhook:${id}`,
  });
}

function withWebhook(ctx: Context, id: unknown, work: (tx: TxContext, hook: Webhook) => Promise<void>): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  return inTransaction(ctx, async (tx) => {
    const [hook] = await tx.db
      .select()
      .from(webhooks)
      .where(eq(webhooks.id, validate(z.int32(), id)))
      .for('no key update');
    if (!hook) throw new NotFound('There is no such webhook.');
    await work(tx, hook);
  });
}

/** Gives the secret that signs its messages, which cannot be shown again. */
export async function addWebhook(ctx: Context, input: unknown): Promise<string> {
  requireRole(ctx.actor, ADMINS);
  const values = validate(webhookSchema, input);
  const secret = newSecret();
  await inTransaction(ctx, async (tx) => {
    if ((await tx.db.$count(webhooks)) >= MOST_WEBHOOKS)
      throw new Refusal(`There can be ${MOST_WEBHOOKS} webhooks. Remove one first.`);
    const [hook] = await tx.db
      .insert(webhooks)
      .values({ ...values, secret: encryptSecret(secret), createdAt: tx.now() })
      .returning();
    await audit(tx, 'add', 'Added', hook);
  });
  return secret;
}

export async function changeWebhook(ctx: Context, id: unknown, input: unknown): Promise<void> {
  await withWebhook(ctx, id, async (tx, hook) => {
    const values = validate(webhookSchema, input);
    await tx.db.update(webhooks).set(values).where(eq(webhooks.id, hook.id));
    await audit(tx, 'change', values.enabled ? 'Changed' : 'Switched off', { ...hook, ...values });
    await sendSoon(tx.db, hook.id);
  });
}

export async function renewWebhookSecret(ctx: Context, id: unknown): Promise<string> {
  const secret = newSecret();
  await withWebhook(ctx, id, async (tx, hook) => {
    const previous = {
      previousSecret: hook.secret,
      previousUntil: new Date(tx.now().getTime() + OLD_SECRET_MILLISECONDS),
    };
    await tx.db
      .update(webhooks)
      .set({ ...previous, secret: encryptSecret(secret) })
      .where(eq(webhooks.id, hook.id));
    await audit(tx, 'renew', 'Renewed the secret of', hook);
  });
  return secret;
}

export async function removeWebhook(ctx: Context, id: unknown): Promise<void> {
  await withWebhook(ctx, id, async (tx, hook) => {
    await tx.db.delete(webhooks).where(eq(webhooks.id, hook.id));
    await audit(tx, 'remove', 'Removed', hook);
  });
}

export async function testWebhook(ctx: Context, id: unknown): Promise<void> {
  await withWebhook(ctx, id, async (tx, hook) => {
    if (!hook.enabled) throw new Refusal('Switch the webhook on first.');
    await tx.db.insert(deliveries).values({ webhookId: hook.id, type: 'webhook.test', data: {}, dueAt: tx.now() });
    await audit(tx, 'test', 'Tested', hook);
    await sendSoon(tx.db, hook.id);
  });
}

/** Sends those that were not delivered again now, each under its old ID. */
export async function resendWebhooks(ctx: Context, id: unknown): Promise<void> {
  await withWebhook(ctx, id, async (tx, hook) => {
    await tx.db
      .update(deliveries)
      .set({ status: 'waiting', attempts: 0, dueAt: tx.now() })
      .where(and(eq(deliveries.webhookId, hook.id), ne(deliveries.status, 'delivered')));
    await audit(tx, 'resend', 'Sent again what had failed on', hook);
    await sendSoon(tx.db, hook.id);
  });
}
