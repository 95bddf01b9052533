import { sql } from 'drizzle-orm';
import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Badge,
  EmptyState,
  filterHref,
  formatDay,
  ListTable,
  PageHeader,
  plural,
  Stat,
  StatGrid,
  type Tone,
} from '@/components/ui';
import { partnerNamesOf } from '@/lib/contracts/agreements/agreement-list';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search, views } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { alphabetical } from '@/lib/core/lists/order';
import {
  getRound,
  isUnanswered,
  REMINDER_DAYS,
  ROUND_STATES,
  type Round,
  type RoundLine,
} from '@/lib/workflows/pricing/follow-round';
import { remindRoundAction, withdrawRoundAction } from '../../actions';

export const metadata = { title: 'Price round' };

const STATE_TONES: Record<RoundLine['state'], Tone> = {
  accepted: 'success',
  changes: 'warning',
  due: 'danger',
  waiting: 'info',
  withdrawn: 'neutral',
};

function remarkOn(line: RoundLine): string | null {
  if (!isUnanswered(line)) return line.note;
  return line.lacksUser
    ? 'Nobody there can sign in. Invite them, or record a signature on paper.'
    : line.isReminded
      ? 'Reminded'
      : null;
}

function RoundActions({ round: { id, lines } }: { round: Round }): ReactNode {
  const open = lines.filter(isUnanswered).length;
  const due = lines.filter(({ state }) => state === 'due').length;
  if (open === 0) return null;
  return (
    <>
      <ActionButton
        variant="ghost"
        action={withdrawRoundAction.bind(null, id)}
        confirm={{
          title: `Withdraw ${plural(open, 'unanswered proposal')}?`,
          description: 'What has been accepted stands.',
          label: 'Withdraw proposals',
        }}
      >
        Withdraw the rest
      </ActionButton>
      <ActionButton
        variant={due > 0 ? 'primary' : 'secondary'}
        action={remindRoundAction.bind(null, id, due > 0 ? 'due' : 'all')}
        confirm={{ title: `Send ${plural(due || open, 'reminder')}?`, label: 'Send reminders' }}
      >
        Remind {due > 0 ? `${due} that need it` : 'all that wait'}
      </ActionButton>
    </>
  );
}

export default async function RoundPage({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const round = await orNotFound(getRound(ctx, idParam((await params).id)));
  const query = await searchParams;
  const { source, text } = computed(round.lines);
  const states = Object.keys(ROUND_STATES) as RoundLine['state'][];
  const list = defineList(ctx.db, {
    ...source,
    id: ({ view }) => view.id,
    defaultSort: 'partner',
    filters: {
      q: search(
        'Partner or agreement',
        text(({ view }) => `${partnerNamesOf(view)} ${view.partners} ${view.reference}`),
      ),
      state: views(Object.fromEntries(states.map((state) => [state, sql`${text((line) => line.state)} = ${state}`]))),
    },
    columns: {
      partner: {
        header: 'Partner',
        value: ({ view }) => partnerNamesOf(view),
        sort: alphabetical(text(({ view }) => partnerNamesOf(view))),
        wrap: true,
      },
      state: { header: 'Answer', sort: text((line) => line.state) },
      at: { header: 'Since', type: 'day' },
      remark: { header: 'Remark', value: remarkOn, wrap: true },
    },
  });
  const page = await list.page(query);
  const countOf = (state: string): number => round.lines.filter((line) => line.state === state).length;
  return (
    <>
      <PageHeader
        title="Price round"
        description={`${round.name}. Proposed by ${round.createdBy} on ${formatDay(round.createdAt)}.`}
        back={{ href: '/prices', label: 'Prices' }}
        actions={MANAGERS.includes(ctx.actor.role) && <RoundActions round={round} />}
      />
      <StatGrid>
        {states
          .filter((state) => state !== 'withdrawn' || countOf(state) > 0)
          .map((state) => (
            <Stat
              key={state}
              label={ROUND_STATES[state]}
              value={countOf(state)}
              hint={state === 'due' && `Silent for ${REMINDER_DAYS} days`}
              active={page.filters.state === state}
              href={filterHref(query, { state: page.filters.state === state ? null : state })}
            />
          ))}
      </StatGrid>
      <ListTable
        label="Proposals"
        page={page}
        href={({ view }) => `/agreements/${view.id}`}
        cells={{ state: ({ state }) => <Badge tone={STATE_TONES[state]}>{ROUND_STATES[state]}</Badge> }}
        empty={<EmptyState title="None of these">Choose the card again to see them all.</EmptyState>}
      />
    </>
  );
}
