import { Sheet, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { markRead } from '@/app/_shared/notifications/actions';
import { pageContext } from '@/app/_lib/page-context';
import { CASE_CELLS } from '@/components/disputes/case-list';
import { TodoList } from '@/components/home/todo-list';
import { Welcome } from '@/components/home/welcome';
import { NotificationList } from '@/components/notifications/notification-list';
import {
  Amount,
  ButtonLink,
  Card,
  formatPeriod,
  ListTable,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  TextLink,
} from '@/components/ui';
import { casePath } from '@/lib/clearing/disputes/cases/sides';
import { partnerHome } from '@/lib/workflows/todos/partner-home';
import { add, compare } from '@/lib/core/money/decimal';
import type { Position } from '@/lib/settlement/books/position';
import { hideWelcome } from './actions';

export const metadata = { title: 'Home' };

function PositionCards({ position, hostName }: { position: Position; hostName: string }): ReactNode {
  const { period, currency, decimalPlaces, net } = position;
  const amount = (value: string): ReactNode => <Amount value={value} currency={currency} places={decimalPlaces} />;
  const href = `/portal/netting?period=${period}`;
  const whoPays = [`You pay ${hostName}`, 'Nobody pays', `${hostName} pays you`][compare(net, '0') + 1];
  return (
    <StatGrid>
      <Stat
        label="Receivable"
        value={amount(position.receivable)}
        hint="Their subscribers on your network"
        href={href}
      />
      <Stat label="Payable" value={amount(position.payable)} hint="Your subscribers on theirs" href={href} />
      <Stat label="Net" value={amount(net)} hint={whoPays} href={href} />
      <Stat
        label="In dispute"
        value={amount(add(position.disputedReceivable, position.disputedPayable))}
        hint="Rejected or queried, and not yet resolved"
        href="/portal/disputes"
      />
    </StatGrid>
  );
}

export default async function Page(): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const home = await partnerHome(ctx);
  const { ownName, hostName, period, positions, todos, disputes, notifications } = home;
  return (
    <>
      <PageHeader
        title="Home"
        description={`Roaming between ${ownName} and ${hostName}`}
        actions={
          home.usesTables ? (
            home.billsUs &&
            !home.isSelfBilled && (
              <ButtonLink href="/portal/bill">
                <Sheet /> Send a bill
              </ButtonLink>
            )
          ) : (
            <ButtonLink href="/portal/upload" variant="primary">
              <Upload /> Upload files
            </ButtonLink>
          )
        }
      />
      {home.isNew && <Welcome home={home} dismiss={hideWelcome} />}
      <TodoList todos={todos} />
      <section className="space-y-3">
        <h2 className="font-semibold">{formatPeriod(period)} so far</h2>
        {positions.map((position) => (
          <PositionCards key={position.currency} position={position} hostName={hostName} />
        ))}
        {positions.length === 0 && (
          <Notice tone="info">Nothing has been billed this month, in either direction.</Notice>
        )}
      </section>
      {disputes.rows.length > 0 && (
        <Card title="Open disputes" actions={<TextLink href="/portal/disputes">All {disputes.total}</TextLink>} flush>
          <ListTable
            excerpt
            label="Open disputes"
            page={disputes}
            cells={CASE_CELLS}
            href={({ id }) => casePath('partner', id)}
          />
        </Card>
      )}
      {notifications.length > 0 && (
        <Card title="Latest" actions={<TextLink href="/portal/notifications">All notifications</TextLink>} flush>
          <NotificationList notifications={notifications} markRead={markRead} />
        </Card>
      )}
    </>
  );
}
