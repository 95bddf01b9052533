import { Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { FirstStepsGuide } from '@/components/home/first-steps-guide';
import { TodoList } from '@/components/home/todo-list';
import { UsageSection } from '@/components/home/usage-section';
import { ButtonLink, formatDay, Notice, PageHeader, param } from '@/components/ui';
import { webhookTodos } from '@/lib/api/webhooks/list-webhooks';
import { findSelf } from '@/lib/contracts/partners/directory';
import { STAFF } from '@/lib/core/auth/actor';
import { backupTodos } from '@/lib/operations/backup/list-backups';
import { usageOverview } from '@/lib/usage/traffic/usage-overview';
import { firstSteps } from '@/lib/workflows/todos/first-steps';
import { gatherTodos } from '@/lib/workflows/todos/gather-todos';
import { saveOwnOperator } from './actions';

export const metadata = { title: 'Home' };

export default async function HomePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const [self, done, usage] = await Promise.all([
    findSelf(ctx.db),
    firstSteps(ctx),
    usageOverview(ctx, param(params, 'period')),
  ]);
  const todos = self ? await gatherTodos(ctx, [backupTodos, webhookTodos]) : [];
  return (
    <>
      <PageHeader
        title={self ? 'Home' : 'Welcome to Roamledger'}
        description={self && `${self.name} (${self.wriCode}) · ${formatDay(ctx.now())}`}
        actions={
          done.cleared && (
            <ButtonLink href="/upload" variant="primary">
              <Upload />
              Upload files
            </ButtonLink>
          )
        }
      />
      {!self && param(params, 'first') && (
        <Notice tone="warning" role="status" title="That page opens once your operator is set up">
          It needs to know which network is yours, so start with step 1.
        </Notice>
      )}
      {!done.cleared && <FirstStepsGuide done={done} role={ctx.actor.role} setUpOperator={saveOwnOperator} />}
      {(done.cleared || todos.length > 0) && <TodoList todos={todos} />}
      {(done.cleared || done.accounting) && <UsageSection usage={usage} params={params} />}
    </>
  );
}
