import { UserPlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { ActionButton, Card, Checkbox, FormDialog, Table, TextField, Time } from '@/components/ui';
import { statusBadge } from '@/components/users/status-badge';
import type { Context } from '@/lib/core/auth/actor';
import { listColleagues, type UserSummary } from '@/lib/core/auth/users/list-users';
import { invite, inviteAgain, setActive } from './actions';

function UserButtons({ user }: { user: UserSummary }): ReactNode {
  if (!user.active)
    return (
      <ActionButton size="sm" action={setActive.bind(null, user.id, true)}>
        Reactivate
      </ActionButton>
    );
  return (
    <span className="inline-flex flex-wrap justify-end gap-2">
      {user.status === 'invited' && user.invitedByPartner && (
        <FormDialog
          size="sm"
          trigger="New link"
          title={`A new invitation for ${user.name}`}
          description="The earlier link stops working."
          action={inviteAgain.bind(null, user.id)}
          submit="Make link"
        />
      )}
      <ActionButton
        size="sm"
        action={setActive.bind(null, user.id, false)}
        confirm={{
          title: `Deactivate ${user.name}?`,
          description: 'They are signed out at once, and their API tokens stop working.',
          label: 'Deactivate',
        }}
      >
        Deactivate
      </ActionButton>
    </span>
  );
}

export async function UsersCard({ ctx, isAdmin }: { ctx: Context; isAdmin: boolean }): Promise<ReactNode> {
  const users = await listColleagues(ctx);
  return (
    <Card
      flush
      title="Users"
      actions={
        isAdmin && (
          <FormDialog
            size="sm"
            trigger="Invite a colleague"
            icon={<UserPlus />}
            title="Invite a colleague"
            action={invite}
            submit="Make invitation"
          >
            <TextField name="name" label="Name" required />
            <TextField name="email" label="E-mail address" type="email" required />
            <Checkbox
              name="partnerAdmin"
              label="Administrator"
              hint="Can invite and deactivate users, and change these details."
            />
          </FormDialog>
        )
      }
    >
      <Table
        label="Users"
        columns={[
          { key: 'name', header: 'Name' },
          { key: 'email', header: 'E-mail address', wrap: true },
          { key: 'status', header: 'Status', bare: true },
          { key: 'seen', header: 'Last sign-in', hideBelow: 'lg' },
          ...(isAdmin ? [{ key: 'buttons', header: '', align: 'right' } as const] : []),
        ]}
        rows={users.map((user) => ({
          id: user.id,
          cells: {
            name: (
              <>
                {user.name} {user.partnerAdmin && <span className="text-muted">Administrator</span>}
              </>
            ),
            email: user.email,
            status: statusBadge(user),
            seen: <Time value={user.lastSignInAt} />,
            buttons: user.id !== ctx.actor.userId && <UserButtons user={user} />,
          },
        }))}
      />
    </Card>
  );
}
