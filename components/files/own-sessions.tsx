import type { ReactNode } from 'react';
import {
  Amount,
  Badge,
  Bytes,
  Code,
  DataTable,
  Drawer,
  hrefWith,
  Notice,
  param,
  TextLink,
  Time,
  type Column,
  type Tone,
} from '@/components/ui';
import type { SessionState } from '@/db/schema/sessions';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { add } from '@/lib/core/money/decimal';
import type { Page } from '@/lib/clearing/files/keyset';
import { ownSessionKey, readOwnSession } from '@/lib/clearing/diff/read-session';
import type { OwnSession } from '@/lib/clearing/diff/unbilled';
import { Billings, FieldTable, Part, Segments } from './record-parts';
import type { ScreenProps } from './screen';

const STATES: Record<SessionState, [string, Tone]> = {
  started: ['Started', 'info'],
  open: ['Running', 'info'],
  estimated: ['Estimated', 'warning'],
  closed: ['Ended', 'neutral'],
};

const COLUMNS: Column[] = [
  { key: 'id', header: 'Session' },
  { key: 'subscriber', header: 'Subscriber', bare: true },
  { key: 'partner', header: 'Roaming', hideBelow: 'sm' },
  { key: 'end', header: 'Last record', hideBelow: 'md' },
  { key: 'state', header: 'Status' },
  { key: 'volume', header: 'Volume', align: 'right', hideBelow: 'sm' },
  { key: 'amount', header: 'Rated', align: 'right' },
];

const roamingOf = ({ partner, direction }: OwnSession): string =>
  direction ? `${direction === 'inbound' ? 'Inbound from' : 'Outbound on'} ${partner}` : 'Not known';

interface OwnSessionTableProps extends ScreenProps {
  page: Page<OwnSession>;
  label: string;
  exportHref: string;
  empty: ReactNode;
}

export function OwnSessionTable({ ctx, params, page, ...table }: OwnSessionTableProps): ReactNode {
  const rows = page.rows.map((session) => {
    const [state, tone] = session.suspense ? (['In suspense', 'warning'] as const) : STATES[session.state];
    const id = ownSessionKey(session);
    return {
      id,
      href: hrefWith(params, { own: id }),
      active: param(params, 'own') === id,
      cells: {
        id: <Code className="block max-w-44 truncate">{session.multiSessionId}</Code>,
        subscriber: <span className="block max-w-40 truncate">{session.subscriber}</span>,
        partner: roamingOf(session),
        end: <Time value={session.endTime} />,
        state: <Badge tone={tone}>{state}</Badge>,
        volume: <Bytes value={session.upload + session.download} />,
        amount: (
          <Amount value={session.charge && add(session.charge, session.tax ?? '0')} currency={session.currency} />
        ),
      },
    };
  });
  return (
    <>
      <DataTable {...table} columns={COLUMNS} rows={rows} nextCursor={page.nextCursor} />
      <OwnSessionDrawer ctx={ctx} params={params} ids={rows.map(({ id }) => id)} />
    </>
  );
}

async function OwnSessionDrawer({ ctx, params, ids }: ScreenProps & { ids: string[] }): Promise<ReactNode> {
  const key = param(params, 'own');
  if (!key) return null;
  const detail = await readOwnSession(ctx, key).catch((error: unknown) =>
    isRefusal(error) ? undefined : Promise.reject(error),
  );
  if (!detail)
    return (
      <Drawer param="own" title="No such session">
        Our records do not hold it.
      </Drawer>
    );
  const { session, fields, segments, billedIn } = detail;
  return (
    <Drawer wide param="own" ids={ids} title={`Session ${session.multiSessionId}`} description={roamingOf(session)}>
      {session.suspense && (
        <Notice tone="warning" title="In suspense">
          It cannot be billed yet. <TextLink href="/suspense">See why</TextLink>
        </Notice>
      )}
      {session.state === 'estimated' && (
        <Notice tone="warning" title="Estimated">
          No final Stop came, so it was closed at its last record.
        </Notice>
      )}
      {billedIn.length === 0 && !session.suspense && <Notice tone="neutral" title="No file bills it so far" />}
      <Billings title="Billed in" billings={billedIn} area="" />
      <Part title="From our accounting">
        <FieldTable fields={fields} headings={['Our record']} />
      </Part>
      <Segments segments={segments} />
    </Drawer>
  );
}
