import { expect, onTestFinished, test, vi } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { Forbidden } from '@/lib/core/errors/refusal';
import { startMailbox } from '@/lib/core/notifications/testing/mailbox';
import { findLink } from '@/lib/core/auth/sign-in/access-links';
import { inviteUser } from './invite-user';
import { mailLink } from './mail-link';

test('a link reaches its user when mail is set up, and the administrator hears when it does not', async () => {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  onTestFinished(() => void vi.unstubAllEnvs());
  let full = false;
  const { url, mails } = await startMailbox(() => full);
  const invited = await inviteUser(t.ctx(), { email: 'mei@aurora.example', name: 'Mei', role: 'finance' });
  const link = { ...invited, kind: 'invite' } as const;
  vi.stubEnv('ROAMLEDGER_URL', 'https://roaming.example');
  vi.stubEnv('SMTP_URL', '');
  expect(await mailLink(t.ctx(), link)).toBeNull();

  vi.stubEnv('SMTP_URL', url);
  await expect(mailLink(t.ctx('manager'), link)).rejects.toThrow(Forbidden);
  expect(await mailLink(t.ctx(), link)).toBe('It was e-mailed to mei@aurora.example.');
  expect(mails.map(({ to }) => to)).toEqual(['mei@aurora.example']);
  const [, token] = mails[0].content.replaceAll('=\r\n', '').match(/https:\/\/roaming\.example\/password\/(\S+)/)!;
  expect(await findLink(t.ctx(), token)).toMatchObject({ kind: 'invite', email: 'mei@aurora.example' });

  full = true;
  expect(await mailLink(t.ctx(), link)).toContain('could not be e-mailed');
});
