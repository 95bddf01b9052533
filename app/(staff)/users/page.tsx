import { UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  DescriptionList,
  Drawer,
  Form,
  FormDialog,
  ListTable,
  PageHeader,
  param,
  TextField,
  TextLink,
  Time,
  type Cells,
  type Option,
} from '@/components/ui';
import { RoleFields } from '@/components/users/role-fields';
import { statusBadge } from '@/components/users/status-badge';
import { ADMINS } from '@/lib/core/auth/actor';
import { findUserSummary, userList, type UserSummary } from '@/lib/core/auth/users/list-users';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { numberFilter } from '@/lib/core/lists/filters';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { invite, makeLink, removeTwoStep, saveUser, setActive } from './actions';

export const metadata = { title: 'Users' };

const CELLS: Cells<UserSummary> = {
  role: ({ role, partner }) => (
    <>
      {ROLE_LABELS[role]} <span className="text-muted">{partner}</span>
    </>
  ),
  status: statusBadge,
  totpEnabled: ({ totpEnabled }) => (totpEnabled ? 'On' : <span className="text-muted">Off</span>),
};

function UserActions({ user, isSelf }: { user: UserSummary; isSelf: boolean }): ReactNode {
  if (!user.active) return <ActionButton action={setActive.bind(null, user.id, true)}>Reactivate</ActionButton>;
  const link = user.hasPassword ? 'Reset password' : 'New invitation';
  return (
    <>
      {user.totpEnabled && (
        <ActionButton
          action={removeTwoStep.bind(null, user.id)}
          confirm={{
            title: 'Reset two-step sign-in?',
            description: `${user.name} will be signed out, and can then sign in with the password alone. Be sure that it is they who ask.`,
            label: 'Reset',
          }}
        >
          Reset two-step
        </ActionButton>
      )}
      <FormDialog
        trigger={link}
        title={link}
        description={`Makes a link at which ${user.name} chooses a password. Any earlier link stops working.`}
        action={makeLink.bind(null, user.id)}
        submit="Make link"
      />
      {!isSelf && (
        <ActionButton
          variant="danger"
          action={setActive.bind(null, user.id, false)}
          confirm={{
            title: `Deactivate ${user.name}?`,
            description: 'They are signed out at once. What they did stays in the audit log.',
            label: 'Deactivate',
          }}
        >
          Deactivate
        </ActionButton>
      )}
    </>
  );
}

export default async function UsersPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const params = await searchParams;
  const openId = numberFilter().safeParse(param(params, 'user')).data;
  const [page, open, self] = await Promise.all([
    userList(ctx).page(params),
    openId ? findUserSummary(ctx, openId) : undefined,
    findSelf(ctx.db),
  ]);
  const operators = self ? [...(await loadDirectory(ctx.db)).operators.values()] : [];
  const partners: Option[] = operators
    .filter(({ wriCode }) => wriCode !== self?.wriCode)
    .map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }));

  return (
    <>
      <PageHeader
        title="Users"
        description="Your staff, and the people at your partners who use the portal."
        actions={
          <FormDialog
            trigger="Invite user"
            icon={<UserPlus />}
            variant="primary"
            title="Invite a user"
            action={invite}
            submit="Make invitation"
          >
            <TextField name="name" label="Name" required />
            <TextField name="email" label="E-mail address" type="email" required />
            <RoleFields partners={partners} />
          </FormDialog>
        }
      />
      <ListTable label="Users" page={page} cells={CELLS} drawerParam="user" />
      {open && (
        <Drawer
          param="user"
          title={open.name}
          description={open.email}
          ids={page.rows.map((user) => user.id)}
          footer={<UserActions user={open} isSelf={open.id === ctx.actor.userId} />}
        >
          <DescriptionList
            items={[
              ['Status', statusBadge(open)],
              ['Two-step sign-in', open.totpEnabled ? 'On' : 'Off'],
              ['Added', <Time key="added" value={open.createdAt} />],
              ['Last sign-in', <Time key="seen" value={open.lastSignInAt} />],
              [
                'History',
                <TextLink key="audit" href={`/audit?subject=user:${open.id}`}>
                  In the audit log
                </TextLink>,
              ],
            ]}
          />
          <Form action={saveUser.bind(null, open.id)} className="border-t pt-5">
            <TextField name="name" label="Name" defaultValue={open.name} required />
            <RoleFields partners={partners} role={open.role} partner={open.partner} partnerAdmin={open.partnerAdmin} />
          </Form>
        </Drawer>
      )}
    </>
  );
}
