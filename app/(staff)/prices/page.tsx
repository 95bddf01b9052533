import { Tags } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { Card, EmptyState, formatDay, ListTable, PageHeader, type Params } from '@/components/ui';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { describePrices } from '@/lib/contracts/agreements/terms/wording';
import { MANAGERS, STAFF, type Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { defineList } from '@/lib/core/lists/define-list';
import type { ListColumn } from '@/lib/core/lists/definition';
import { isUnanswered, listRounds, type Round, type RoundLine } from '@/lib/workflows/pricing/follow-round';
import { priceList, priceNotes, type PriceRow } from '@/lib/workflows/pricing/price-table';
import { ChangeDialog } from './change-dialog';

export const metadata = { title: 'Prices' };

function Price({ row, direction }: { row: PriceRow; direction: Direction }): ReactNode {
  if (!row[direction]) return <span className="text-muted">–</span>;
  const notes = priceNotes(row, direction);
  return (
    <>
      {describePrices(row[direction])}
      {notes && <div className="text-xs text-muted">With {notes}</div>}
    </>
  );
}

async function Rounds({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const rounds = await listRounds(ctx);
  if (rounds.length === 0) return null;
  const count = (header: string, isCounted: (line: RoundLine) => boolean): ListColumn<Round> => ({
    header,
    type: 'count',
    value: ({ lines }) => lines.filter(isCounted).length,
  });
  const list = defineList(ctx.db, {
    ...computed(rounds).source,
    prefix: 'rounds.',
    pageSize: 3,
    columns: {
      name: { header: 'Round', wrap: true },
      createdAt: { header: 'Proposed', type: 'day', hideBelow: 'md' },
      accepted: count('Accepted', ({ state }) => state === 'accepted'),
      changes: count('Asked for changes', ({ state }) => state === 'changes'),
      waiting: count('Unanswered', isUnanswered),
    },
  });
  return (
    <Card title="Price rounds" flush>
      <ListTable flush label="Price rounds" page={await list.page(params)} href={({ id }) => `/prices/rounds/${id}`} />
    </Card>
  );
}

export default async function PricesPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const manages = MANAGERS.includes(ctx.actor.role);
  return (
    <>
      <PageHeader
        title="Prices"
        description={`What each partner pays and charges today.${manages ? ' Tick partners to change their prices in one round.' : ''}`}
      />
      <Rounds {...{ ctx, params }} />
      <ListTable
        label="Prices"
        page={await (await priceList(ctx)).page(params)}
        href={({ agreement }) => `/agreements/${agreement.id}`}
        exportHref="/api/prices/export"
        bulkActions={manages && <ChangeDialog ctx={ctx} />}
        cells={{
          name: ({ name, group, country }) => (
            <>
              {name}{' '}
              <div className="text-xs font-normal text-muted">{[country, group].filter(Boolean).join(' · ')}</div>
            </>
          ),
          inbound: (row) => <Price row={row} direction="inbound" />,
          outbound: (row) => <Price row={row} direction="outbound" />,
          next: ({ next }) => next.replace(/\d{4}-\d\d-\d\d/, (day) => formatDay(day)),
        }}
        empty={
          <EmptyState icon={Tags} title="No prices yet">
            Each partner is listed here once its agreement is signed.
          </EmptyState>
        }
      />
    </>
  );
}
