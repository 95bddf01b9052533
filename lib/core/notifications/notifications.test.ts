import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { users } from '@/db/schema/auth';
import { createTestDatabase } from '@/db/testing/database';
import { MANAGERS } from '@/lib/core/auth/actor';
import { countUnread, notificationList, markAllRead, markOneRead } from './list-notifications';
import { mailNotification } from './mail-notification';
import { notify } from './notify';
import { startMailbox } from './testing/mailbox';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase()));
afterEach(async () => {
  vi.unstubAllEnvs();
  await t.close();
});

test('each user sees what is for them, but not their own deeds, and reads it alone', async () => {
  await notify(t.ctx('admin'), { roles: MANAGERS, title: 'For managers', href: '/' });
  await notify(t.ctx('admin'), { partner: 'JPNHIK', title: 'For Hikari', href: '/portal' });
  const readers = [
    t.ctx('admin'),
    t.ctx('manager'),
    t.ctx('finance'),
    t.ctx('partner', 'JPNHIK'),
    t.ctx('partner', 'KORHAN'),
  ];
  const lists = await Promise.all(readers.map((reader) => notificationList(reader).rows()));
  expect(lists.map((list) => list.map(({ title }) => title))).toEqual([[], ['For managers'], [], ['For Hikari'], []]);

  await markOneRead(readers[4], 2);
  await markAllRead(readers[1]);
  expect(await Promise.all(readers.map(countUnread))).toEqual([0, 0, 0, 1, 0]);
});

test('e-mail reaches the partner’s active users once, also when one mailbox fails at first', async () => {
  let full = true;
  const { url, mails } = await startMailbox((address) => full && address.startsWith('one'));
  const user = { name: 'User', role: 'partner', partner: 'JPNHIK', createdAt: new Date() } as const;
  await t.db.insert(users).values([
    { ...user, email: 'one@hikari.example' },
    { ...user, email: 'two@hikari.example' },
    { ...user, email: 'gone@hikari.example', active: false },
    { ...user, email: 'other@hanbit.example', partner: 'KORHAN' },
  ]);
  const system = { ...t.ctx(), actor: { ...t.ctx().actor, userId: null } };
  await notify(system, { partner: 'JPNHIK', title: 'An offer\r\nBcc: x@else.example', href: '/portal/disputes/7' });

  vi.stubEnv('SMTP_URL', '');
  await mailNotification(system, 1);
  expect(mails).toEqual([]);

  vi.stubEnv('SMTP_URL', url);
  vi.stubEnv('ROAMLEDGER_URL', 'https://roaming.example/');
  await expect(mailNotification(system, 1)).rejects.toThrow('Mailbox full');
  full = false;
  await mailNotification(system, 1);
  await mailNotification(system, 1);
  expect(mails.map(({ to }) => to)).toEqual(['two@hikari.example', 'one@hikari.example']);
  expect(mails[0].content).toContain('Subject: An offer Bcc: x@else.example\r\n');
  expect(mails[0].content).toContain('https://roaming.example/portal/disputes/7');
});
