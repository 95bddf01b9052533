import { UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Badge,
  DataTable,
  DescriptionList,
  Drawer,
  Form,
  FormDialog,
  hrefWith,
  PageHeader,
  pageInMemory,
  param,
  readTableQuery,
  TextField,
  TextLink,
  Time,
  type Column,
  type Option,
} from '@/components/ui';
import { RoleFields } from '@/components/users/role-fields';
import { ADMINS, ROLES } from '@/lib/core/auth/actor';
import { listUsers, type UserSummary } from '@/lib/core/auth/users/list-users';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { choiceFilter, siftFilters } from '@/lib/core/lists/filters';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { invite, makeLink, removeTwoStep, saveUser, setActive } from './actions';

export const metadata = { title: 'Users' };

const STATUSES = {
  active: { label: 'Active', tone: 'success' },
  invited: { label: 'Invited', tone: 'info' },
  deactivated: { label: 'Deactivated', tone: 'neutral' },
} as const;

const COLUMNS: Column[] = [
  { key: 'name', header: 'Name', sortable: true },
  { key: 'email', header: 'E-mail address', hideBelow: 'md' },
  { key: 'role', header: 'Role', sortable: true },
  { key: 'status', header: 'Status' },
  { key: 'twoStep', header: 'Two-step', hideBelow: 'lg' },
  { key: 'seen', header: 'Last sign-in', sortable: true, hideBelow: 'md' },
];

const filterSchema = z.object({ role: choiceFilter(ROLES), status: choiceFilter(Object.keys(STATUSES)) });
const FILTERS = [
  { key: 'role', label: 'Role', options: ROLES.map((value) => ({ value, label: ROLE_LABELS[value] })) },
  { key: 'status', label: 'Status', options: Object.entries(STATUSES).map(([value, { label }]) => ({ value, label })) },
];

const statusBadge = ({ status }: UserSummary): ReactNode => (
  <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>
);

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
  const [users, self] = await Promise.all([listUsers(ctx), findSelf(ctx.db)]);
  const operators = self ? [...(await loadDirectory(ctx.db)).operators.values()] : [];
  const partners: Option[] = operators
    .filter(({ wriCode }) => wriCode !== self?.wriCode)
    .map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }));

  const { refused } = siftFilters(filterSchema, params);
  const [role, status] = [param(params, 'role'), param(params, 'status')];
  const { rows, total } = pageInMemory(
    users.filter((user) => (!role || user.role === role) && (!status || user.status === status)),
    readTableQuery(params, { sorts: ['name', 'role', 'seen'] }),
    {
      text: (user) => `${user.name} ${user.email} ${user.partner ?? ''}`,
      sorts: { name: (user) => user.name, role: (user) => ROLE_LABELS[user.role], seen: (user) => user.lastSignInAt },
    },
  );
  const open = users.find((user) => String(user.id) === param(params, 'user'));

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
      <DataTable
        label="Users"
        columns={COLUMNS}
        total={total}
        defaultSort="name"
        search="Search users"
        filters={FILTERS}
        refused={refused}
        rows={rows.map((user) => ({
          id: user.id,
          href: hrefWith(params, { user: user.id }),
          active: user === open,
          cells: {
            name: user.name,
            email: user.email,
            role: (
              <>
                {ROLE_LABELS[user.role]} <span className="text-muted">{user.partner}</span>
              </>
            ),
            status: statusBadge(user),
            twoStep: user.totpEnabled ? 'On' : <span className="text-muted">Off</span>,
            seen: <Time value={user.lastSignInAt} />,
          },
        }))}
      />
      {open && (
        <Drawer
          param="user"
          title={open.name}
          description={open.email}
          ids={rows.map((user) => user.id)}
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
            <RoleFields partners={partners} role={open.role} partner={open.partner} />
          </Form>
        </Drawer>
      )}
    </>
  );
}
