import type { ReactNode } from 'react';
import { Badge, Drawer, ListTable, Notice, param, TextLink, type Cells, type Tone } from '@/components/ui';
import type { SessionState } from '@/db/schema/sessions';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import type { ListPage } from '@/lib/core/lists/definition';
import { readOwnSession } from '@/lib/clearing/diff/read-session';
import { describeRoaming, ownSessionKey, type OwnSession } from '@/lib/clearing/diff/session-columns';
import { SESSION_FLAGS, type SessionFlag } from '@/lib/usage/accounting/flags';
import { Billings, FieldTable, Part, Segments } from './record-parts';
import type { ScreenProps } from './screen';

const STATES: Record<SessionState, [string, Tone]> = {
  started: ['Started', 'info'],
  open: ['Running', 'info'],
  estimated: ['Estimated', 'warning'],
  closed: ['Ended', 'neutral'],
};

const CELLS: Cells<OwnSession> = {
  subscriber: ({ subscriber }) => <span className="block max-w-40 truncate">{subscriber}</span>,
  state({ suspense, state }) {
    const [label, tone] = suspense ? (['In suspense', 'warning'] as const) : STATES[state];
    return <Badge tone={tone}>{label}</Badge>;
  },
};

interface OwnSessionTableProps extends ScreenProps {
  page: ListPage<OwnSession>;
  label: string;
  exportHref: string;
  empty: ReactNode;
  bulkActions?: ReactNode;
}

export function OwnSessionTable({ ctx, params, page, ...table }: OwnSessionTableProps): ReactNode {
  return (
    <>
      <ListTable {...table} page={page} cells={CELLS} drawerParam="own" />
      <OwnSessionDrawer ctx={ctx} params={params} ids={page.rows.map(ownSessionKey)} />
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
  // Those of a segment stand beside it.
  const mended = ((session.flags?.split(',') ?? []) as SessionFlag[]).filter(
    (flag) => !segments.some(({ flags }) => flags.includes(flag)),
  );
  return (
    <Drawer
      wide
      param="own"
      ids={ids}
      title={`Session ${session.multiSessionId}`}
      description={describeRoaming(session)}
    >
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
      {mended.length > 0 && (
        <Notice tone="warning" title="Mended">
          {mended.map((flag) => SESSION_FLAGS[flag]).join(' ')}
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
