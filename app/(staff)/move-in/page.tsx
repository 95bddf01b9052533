import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { MoveInForm } from '@/components/imports/move-in-form';
import { ButtonLink, Card, DayText, DescriptionList, PageHeader, Table } from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { listMoveIns } from '@/lib/workflows/moving-in/move-in';
import { SHEETS } from '@/lib/workflows/moving-in/sheets';
import { moveInAction } from './actions';

export const metadata = { title: 'Move in' };

export default async function MoveInPage(): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const done = await listMoveIns(ctx);
  return (
    <>
      <PageHeader
        title="Move in"
        description="Bring partners, running agreements and open balances from the system that you leave, in one workbook."
      />
      <div className="grid items-start gap-4 xl:grid-cols-2">
        <Card
          title="1. Fill in the template"
          actions={
            <ButtonLink download href="/api/move-in/template">
              <Download /> Download the template
            </ButtonLink>
          }
        >
          <DescriptionList items={Object.values(SHEETS).map(({ name, purpose }) => [name, purpose])} />
        </Card>
        <div className="min-w-0 space-y-4">
          <Card
            title="2. Check it, then move in"
            description="The check lists every fault, and keeps nothing. The workbook is then taken whole, or not at all."
          >
            <MoveInForm action={moveInAction} />
          </Card>
          {done.length > 0 && (
            <Card
              title="Moved in"
              description="Open one to withdraw it. That works until something has built on it."
              flush
            >
              <Table
                label="Moved in"
                columns={[
                  { key: 'name', header: 'Workbook', wrap: true },
                  { key: 'by', header: 'By' },
                  { key: 'on', header: 'On' },
                ]}
                rows={done.map(({ id, name, actorName, createdAt }) => ({
                  id,
                  href: `/upload/${id}`,
                  cells: { name, by: actorName, on: <DayText value={createdAt} /> },
                }))}
              />
            </Card>
          )}
        </div>
      </div>
    </>
  );
}
