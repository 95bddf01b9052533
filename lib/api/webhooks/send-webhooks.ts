import { and, eq, lt } from 'drizzle-orm';
import { Webhook as Signer } from 'standardwebhooks';
import type { Db } from '@/db/client';
import {
  webhookDeliveries as deliveries,
  webhooks,
  type Webhook,
  type WebhookDelivery,
} from '@/db/schema/other-systems';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { decryptSecret } from '@/lib/core/io/secrets';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { notify } from '@/lib/core/notifications/notify';
import { dateOf, DAY_SECONDS, epochOf } from '@/lib/core/time/calendar';
import { postMessage } from './post-message';

/** The specification's schedule, which ends after some three days. */
const RETRY_SECONDS = [5, 300, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400];
const GONE = 410;
const LOG_DAYS = 30;
const CAUSES: Record<string, string | undefined> = {
  ECONNREFUSED: 'Nothing is listening there',
  ENOTFOUND: 'No host has that name',
};

/** A job that sends what is due. */
export function sendSoon(db: Db, id: number): Promise<void> {
  return enqueue(db, 'send-webhooks', { id }, { queue: `webhook:${id}`, key: `webhook:${id}`, maxAttempts: 3 });
}

function post(hook: Webhook, { messageId, type, createdAt, data }: WebhookDelivery, now: Date): Promise<number> {
  const id = `msg_${messageId}`;
  const body = JSON.stringify({ type, timestamp: createdAt, data });
  const secrets = hook.previousUntil && hook.previousUntil > now ? [hook.secret, hook.previousSecret!] : [hook.secret];
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'Roamledger',
    'webhook-id': id,
    'webhook-timestamp': String(epochOf(now)),
    'webhook-signature': secrets.map((secret) => new Signer(decryptSecret(secret)).sign(id, now, body)).join(' '),
  };
  return postMessage(new URL(hook.url), headers, body);
}

/** Gives the answer's status, if there was one. */
async function attempt(ctx: Context, hook: Webhook, delivery: WebhookDelivery): Promise<number | undefined> {
  let code: number | undefined;
  let outcome: string;
  try {
    code = await post(hook, delivery, ctx.now());
    outcome = `HTTP ${code}`;
  } catch (error) {
    const { code: cause = '', message } = error as NodeJS.ErrnoException;
    outcome = CAUSES[cause] ?? (message.slice(0, 200) || cause);
  }

  // First, since the page stops looking for news once no message waits.
  if (code === GONE) await switchOff(ctx, hook);
  const pause: number | undefined = RETRY_SECONDS[delivery.attempts];
  const status = code && code >= 200 && code < 300 ? 'delivered' : pause && code !== GONE ? 'waiting' : 'failed';
  const dueAt = status === 'waiting' ? new Date(ctx.now().getTime() + pause * 1000) : null;
  await ctx.db
    .update(deliveries)
    .set({ status, outcome, dueAt, attempts: delivery.attempts + 1, triedAt: ctx.now() })
    .where(eq(deliveries.id, delivery.id));
  return code;
}

/** Sends one address its due messages, oldest first, and comes back when the next is due. */
export async function sendWebhooks(ctx: Context, { id }: { id: number }): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const waiting = and(eq(deliveries.webhookId, id), eq(deliveries.status, 'waiting'));
  for (;;) {
    const [hook] = await ctx.db
      .select()
      .from(webhooks)
      .where(and(eq(webhooks.id, id), eq(webhooks.enabled, true)));
    const [next] = hook
      ? await ctx.db.select().from(deliveries).where(waiting).orderBy(deliveries.dueAt, deliveries.id).limit(1)
      : [];
    if (!next) return;
    const lookAgain = (runAt: Date): Promise<void> =>
      enqueue(
        ctx.db,
        'send-webhooks',
        { id },
        { queue: `webhook:${id}`, key: `webhook-later:${id}`, runAt, maxAttempts: 3 },
      );
    if (next.dueAt! > ctx.now()) return lookAgain(next.dueAt!);

    const code = await attempt(ctx, hook, next);

    // A server that does not answer must not keep a worker busy with one time-out after another.
    if (code === undefined) return lookAgain(new Date(ctx.now().getTime() + RETRY_SECONDS[0] * 1000));
  }
}

function switchOff(ctx: Context, { id, url }: Webhook): Promise<void> {
  const title = `The webhook to ${new URL(url).host} was switched off`;
  return inTransaction(ctx, async (tx) => {
    await tx.db.update(webhooks).set({ enabled: false }).where(eq(webhooks.id, id));
    await recordAudit(tx, { action: 'webhook.gone', summary: `${title}.`, subject: `webhook:${id}` });
    await notify(tx, { roles: ADMINS, title, detail: 'Its server answered 410 Gone.', href: '/webhooks' });
  });
}

/** Shortens the log, and takes up messages whose job was lost. */
export async function tendWebhooks(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await ctx.db.delete(deliveries).where(lt(deliveries.createdAt, dateOf(epochOf(ctx.now()) - LOG_DAYS * DAY_SECONDS)));
  const due = await ctx.db
    .selectDistinct({ id: deliveries.webhookId })
    .from(deliveries)
    .where(and(eq(deliveries.status, 'waiting'), lt(deliveries.dueAt, ctx.now())));
  for (const { id } of due) await sendSoon(ctx.db, id);
}
