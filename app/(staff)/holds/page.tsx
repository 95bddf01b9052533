import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import {
  ActionButton,
  ButtonLink,
  Bytes,
  Card,
  Code,
  Duration,
  EmptyState,
  FieldRow,
  Form,
  formatDay,
  PageHeader,
  Table,
  TextField,
  TextLink,
} from '@/components/ui';
import { loadThresholds, type Thresholds } from '@/lib/clearing/send/hold-thresholds';
import type { Hold, LargeSession } from '@/lib/clearing/send/holds';
import { MANAGERS } from '@/lib/core/auth/actor';
import { periodOf, type Day } from '@/lib/core/time/calendar';
import { listHeldDays } from '@/lib/workflows/schedule/held-days';
import { excludeOne } from '../exclusions/actions';
import { release, saveThresholds } from './actions';

export const metadata = { title: 'Held days' };

const THRESHOLDS: Record<keyof Thresholds, [label: string, hint: string]> = {
  sessionFactor: ['Session, times the usual', 'Of that partner’s last 28 billed days.'],
  dayFactor: ['Day, times the usual', 'Of the same days, once there are three.'],
  megabitsPerSecond: ['Session, Mbit/s', 'Over its whole length.'],
  leastMegabytes: ['Only above, MB', 'No smaller session or day is held.'],
  ratePercent: ['Exchange rate, %', 'From the rate or the month before.'],
};

function LargestSessions({ partner, sessions }: { partner: string; sessions: LargeSession[] }): ReactNode {
  return (
    <Table
      label="The largest sessions"
      columns={[
        { key: 'id', header: 'Largest sessions' },
        { key: 'bytes', header: 'Volume', align: 'right' },
        { key: 'duration', header: 'Duration', align: 'right', hideBelow: 'sm' },
        { key: 'from', header: 'Brought by', wrap: true },
        { key: 'exclude', header: '', align: 'right' },
      ]}
      rows={sessions.map(({ multiSessionId: id, bytes, duration, importId, importName }) => ({
        id,
        cells: {
          id: (
            <TextLink href={`/sessions?in=records&q=${encodeURIComponent(id)}`}>
              <Code>{id}</Code>
            </TextLink>
          ),
          bytes: <Bytes value={bytes} />,
          duration: <Duration seconds={duration} />,
          from: importId ? <TextLink href={`/upload/${importId}`}>{importName}</TextLink> : 'No import to withdraw',
          exclude: (
            <TakeBackDialog
              trigger="Exclude"
              size="sm"
              title={`Exclude session ${id}?`}
              description="It counts for nothing until the exclusion is lifted."
              action={excludeOne.bind(null, `${partner}:inbound:${id}`)}
              submit="Exclude"
            />
          ),
        },
      }))}
    />
  );
}

function HoldCard({ partner, day, hold }: { partner: string; day: Day; hold: Hold }): ReactNode {
  const confirm = { title: 'Bill it as it stands?', description: `${hold.title}. ${hold.detail}`, label: 'Release' };
  return (
    <Card
      flush
      title={hold.title}
      description={`${hold.detail} The bill of ${formatDay(day)} to ${partner} waits.`}
      actions={
        <>
          {hold.kind === 'rate' && (
            <ButtonLink size="sm" href={`/rates?period=${periodOf(day)}`}>
              See the rates
            </ButtonLink>
          )}
          <ActionButton size="sm" action={release.bind(null, partner, day, hold.key)} confirm={confirm}>
            Release
          </ActionButton>
        </>
      }
    >
      {hold.largest && <LargestSessions partner={partner} sessions={hold.largest} />}
    </Card>
  );
}

export default async function HoldsPage(): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const [days, thresholds] = await Promise.all([listHeldDays(ctx), loadThresholds(ctx.db)]);
  // One rate holds many partners' days, and one release frees them all.
  const holds = new Map(
    days.flatMap(({ partner, day, holds }) => holds.map((hold) => [hold.key, { partner, day, hold }])),
  );
  return (
    <>
      <PageHeader
        title="Held days"
        back={{ href: '/automation', label: 'Automation' }}
        description="The schedule bills nothing that lies far outside a partner’s history. Release it, exclude it, or withdraw its import."
      />
      {[...holds].map(([key, held]) => (
        <HoldCard key={key} {...held} />
      ))}
      {holds.size === 0 && (
        <Card>
          <EmptyState icon={CircleCheck} title="No day is held">
            Managers are alerted when one is.
          </EmptyState>
        </Card>
      )}
      <Card title="When a day is held" description="Clearing by hand warns of the same, and goes on if you say so.">
        <Form action={saveThresholds}>
          <FieldRow columns={3}>
            {Object.entries(THRESHOLDS).map(([name, [label, hint]]) => (
              <TextField
                key={name}
                {...{ name, label, hint }}
                type="number"
                required
                defaultValue={thresholds[name as keyof Thresholds]}
              />
            ))}
          </FieldRow>
        </Form>
      </Card>
    </>
  );
}
