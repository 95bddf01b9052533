import { expect, onTestFinished, test, vi } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { Forbidden } from '@/lib/core/errors/refusal';
import { log } from '@/lib/core/jobs/log';
import { readMailSecurity, setTlsRequired } from '@/lib/core/notifications/mail-security';
import { sendMail } from '@/lib/core/notifications/send-mail';
import { startExim } from './servers/exim';

async function install() {
  const t = await createTestDatabase();
  const warn = vi.spyOn(log, 'warn');
  onTestFinished(() => (warn.mockRestore(), vi.unstubAllEnvs(), t.close()));
  return {
    t,
    warn,
    state: async () => (await readMailSecurity(t.ctx())).unencrypted,
    send: (url: string) => {
      vi.stubEnv('SMTP_URL', url);
      return sendMail(t.db, { to: 'mei@aurora.example', subject: 'Hello', text: 'Hello' });
    },
  };
}

test('a server without TLS gets mail with a warning, until that is forbidden', async () => {
  const { t, warn, state, send } = await install();
  const { url, received } = await startExim('none');
  vi.stubEnv('SMTP_URL', url);
  expect(await state()).toBe('possible');
  await expect(send(url.replace(':secret', ':mistyped'))).rejects.toThrow('535');
  expect(await state()).toBe('seen');
  await send(url);
  const before = ['password in clear', 'password in clear', 'mail in clear'];
  expect(await received()).toEqual(before);
  const warning = [{ server: new URL(url).host }, expect.stringMatching(/SMTP password.*without TLS/)];
  expect(warn.mock.calls).toEqual([warning, warning]);

  await expect(setTlsRequired(t.ctx('manager'), { requireTls: true })).rejects.toThrow(Forbidden);
  await setTlsRequired(t.ctx(), { requireTls: true });
  for (const option of ['', '&ignoreTLS=true', '&opportunisticTLS=true'])
    await expect(send(url + option)).rejects.toThrow('Settings require TLS');
  expect([await received(), await state()]).toEqual([before, 'never']);
});

test.each([
  ['starttls', 'possible'],
  ['smtps', 'never'],
] as const)('%s gets mail with no warning, whether TLS is required or not', async (tls, unencrypted) => {
  const { t, warn, state, send } = await install();
  const { url, received } = await startExim(tls);
  await send(url);
  expect(await state()).toBe(unencrypted);
  await setTlsRequired(t.ctx(), { requireTls: true });
  await send(url);
  expect(await received()).toEqual(['password over TLS', 'mail over TLS', 'password over TLS', 'mail over TLS']);
  expect(warn).not.toHaveBeenCalled();
});
