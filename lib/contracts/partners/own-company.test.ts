import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { partnerDesk } from '@/lib/clearing/testing/tables';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { findUserSummary, listColleagues } from '@/lib/core/auth/users/list-users';
import { inviteColleague, inviteColleagueAgain, setColleagueActive } from '@/lib/core/auth/users/partner-users';
import { setUserActive, updateUser } from '@/lib/core/auth/users/update-user';
import { notificationList } from '@/lib/core/notifications/list-notifications';
import { decideBankChange, listPendingBankChanges } from './bank-changes';
import { extendNetwork } from './extend-network';
import {
  decideNetworkChange,
  getOwnCompany,
  listPendingNetworkChanges,
  proposeBank,
  proposeNetwork,
  saveOwnContacts,
} from './own-company';

async function company() {
  const d = await partnerDesk();
  await d.t.addUsers();
  const as = ({ userId }) => ({ ...d.partner, actor: { ...d.partner.actor, userId } });
  const invite = (email, more = {}) =>
    inviteUser(d.ctx, { email, name: 'Desk', role: 'partner', partner: 'THEMOP', ...more });
  const [admin, plain] = [
    as(await invite('a@them.example', { partnerAdmin: true })),
    as(await invite('b@them.example')),
  ];
  return { ...d, admin, plain, invite, manager: d.at('2026-11-05T10:00:00Z', 'manager') };
}

test('a partner’s administrator reaches its own users, and no others', async () => {
  const { ctx, admin, plain, invite, column } = await company();
  const colleague = { name: 'New', email: 'c@them.example', role: 'admin', partner: 'OTHERS' };
  await expect(inviteColleague(plain, colleague)).rejects.toThrow('Only an administrator');
  const { userId } = await inviteColleague(admin, colleague);
  expect(await findUserSummary(ctx, userId)).toMatchObject({ role: 'partner', partner: 'THEMOP', partnerAdmin: false });
  const stranger = await invite('x@other.example', { partner: 'OTHERS' });
  await expect(setColleagueActive(admin, stranger.userId, false)).rejects.toThrow('no such user');
  await expect(setColleagueActive(admin, admin.actor.userId, false)).rejects.toThrow('yourself');
  await expect(inviteColleagueAgain(admin, plain.actor.userId)).rejects.toThrow('Only the operator’s staff');

  for (const active of [false, true]) await setColleagueActive(admin, userId, active);
  await setUserActive(ctx, plain.actor.userId, false);
  await expect(setColleagueActive(admin, plain.actor.userId, true)).rejects.toThrow('only they can undo');
  expect((await listColleagues(plain)).map(({ email, status }) => `${email[0]} ${status}`)).toEqual([
    'a invited',
    'c invited',
    'b deactivated',
  ]);

  // The partner holds this link, so it must not lead to a staff account.
  await inviteColleagueAgain(admin, userId);
  await updateUser(ctx, userId, { name: 'New', role: 'finance' });
  expect(await column(sql`select count(*) from access_links where user_id = ${userId}`)).toEqual(['0']);
});

test('contacts change at once, and realms, NAS and the account only with our approval', async () => {
  const { ctx, admin, plain, manager } = await company();
  const held = async () => (await getOwnCompany(plain)).operator;
  await expect(saveOwnContacts(plain, {})).rejects.toThrow('Only an administrator');
  await saveOwnContacts(admin, { contacts: [{ name: 'Desk' }], realms: ['taken.example'] });
  await proposeBank(admin, { bank: { account: '123' } });
  const pending = async () => (await listPendingNetworkChanges(ctx))[0].id;

  await proposeNetwork(admin, { realms: ['them.example', 'us.example'] });
  await expect(decideNetworkChange(admin, { id: await pending(), approve: true })).rejects.toThrow('role');
  await expect(decideNetworkChange(manager, { id: await pending(), approve: true })).rejects.toThrow('belongs to Us');
  await proposeNetwork(admin, { realms: ['new.example'], nasNames: ['gw1'] });
  expect(await held()).toMatchObject({ contacts: [{ name: 'Desk' }], realms: ['them.example'], bank: {} });

  // What staff added meanwhile stays.
  await extendNetwork(ctx, { wriCode: 'THEMOP', realm: 'also.example' });
  await decideNetworkChange(manager, { id: await pending(), approve: true });
  await decideBankChange(manager, { id: (await listPendingBankChanges(ctx))[0].id, approve: true });
  expect(await held()).toMatchObject({
    realms: ['also.example', 'new.example'],
    nasNames: ['gw1'],
    bank: { account: '123' },
  });
  expect((await notificationList(admin).rows()).map(({ title }) => title)).toEqual([
    'Your new bank account was approved',
    'Your change of realms or NAS was approved',
  ]);
});
