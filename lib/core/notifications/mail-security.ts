import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { log } from '@/lib/core/jobs/log';

const REQUIRED = 'mail.requireTls';
/** The server that last took mail without TLS. */
const UNENCRYPTED_AT = 'mail.unencryptedAt';

export interface MailSecurity {
  /** Null without a mail server. */
  server: string | null;
  hasPassword: boolean;
  /** The setting. */
  requireTls: boolean;
  /** Whether mail goes without TLS: never, whenever the server offers none, or as the last one did. */
  unencrypted: 'never' | 'possible' | 'seen';
}

export const isTlsRequired = (db: Db): Promise<boolean> => readSetting(db, REQUIRED, false);

export async function readMailSecurity(ctx: Context): Promise<MailSecurity> {
  requireRole(ctx.actor, ADMINS);
  const requireTls = await isTlsRequired(ctx.db);
  const url = URL.parse(process.env.SMTP_URL ?? '');
  if (!url) return { server: null, hasPassword: false, requireTls, unencrypted: 'never' };
  const says = (option: string): boolean => ['true', '1'].includes(url.searchParams.get(option) ?? '');
  const insists = says('requireTLS') && !says('ignoreTLS') && !says('opportunisticTLS');
  const wasSeen = (await readSetting(ctx.db, UNENCRYPTED_AT, null)) === url.host;
  const unencrypted = requireTls || insists || url.protocol === 'smtps:' ? 'never' : wasSeen ? 'seen' : 'possible';
  return { server: url.host, hasPassword: url.password !== '', requireTls, unencrypted };
}

export async function setTlsRequired(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { requireTls } = validate(z.object({ requireTls: z.boolean() }), input);
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, REQUIRED, requireTls);
    const summary = `${requireTls ? 'Forbade' : 'Allowed'} sending e-mail without TLS.`;
    await recordAudit(tx, { action: 'settings.mail', summary });
  });
}

/** Tells the log and the Settings page how a talk with the mail server went. */
export async function noteEncryption(db: Db, { host, password }: URL, wasEncrypted: boolean): Promise<void> {
  if (!wasEncrypted) {
    const exposed = password ? 'The SMTP password and e-mail go' : 'E-mail goes';
    log.warn({ server: host }, `${exposed} to the mail server without TLS. Settings can forbid that.`);
  }
  const server = wasEncrypted ? null : host;
  if ((await readSetting<string | null>(db, UNENCRYPTED_AT, null)) !== server)
    await writeSetting(db, UNENCRYPTED_AT, server);
}
