import type { ReactNode } from 'react';
import { ActionButton, Card, Table } from '@/components/ui';
import { listTemplates } from '@/lib/contracts/agreements/templates';
import { describePrices } from '@/lib/contracts/agreements/terms/wording';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import { deleteTemplateAction } from './actions';

export async function TemplateList({ ctx }: { ctx: Context }): Promise<ReactNode> {
  const templates = await listTemplates(ctx);
  if (templates.length === 0 || !MANAGERS.includes(ctx.actor.role)) return null;
  return (
    <Card title="Templates" description="Choose one to start an agreement from it." flush>
      <Table
        label="Templates"
        columns={[
          { key: 'name', header: 'Name' },
          { key: 'ours', header: 'We charge', wrap: true },
          { key: 'theirs', header: 'They charge', wrap: true },
          { key: 'remove', header: '', align: 'right' },
        ]}
        rows={templates.map(({ id, name, pattern }) => ({
          id,
          href: `/agreements/new?model=template:${id}`,
          cells: {
            name,
            ours: describePrices(pattern.ours),
            theirs: describePrices(pattern.theirs),
            remove: (
              <ActionButton
                size="sm"
                variant="ghost"
                action={deleteTemplateAction.bind(null, id)}
                confirm={{
                  title: `Delete the template ${name}?`,
                  description: 'Agreements that started from it stay as they are.',
                  label: 'Delete template',
                }}
              >
                Delete
              </ActionButton>
            ),
          },
        }))}
      />
    </Card>
  );
}
