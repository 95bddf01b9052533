import Link from 'next/link';
import type { ReactNode } from 'react';
import { Amount, ButtonLink, Card, cn, hrefWith, param, plural, Progress } from '@/components/ui';
import type { Diff } from '@/lib/clearing/diff/read-diff';
import type { FileProps } from './props';
import { areaOf } from '../screen';

const MOST_SHOWN = 8;

export function CauseList({ ctx, file, params, diff }: FileProps & { diff: Diff }): ReactNode {
  const chosen = param(params, 'cause');
  const { causes } = diff;
  return (
    <Card
      flush
      title="Causes"
      description="With the amount at stake: billed less expected."
      actions={
        file.answerState !== 'draft' &&
        !file.isTest && (
          <ButtonLink size="sm" href={`${areaOf(ctx)}/disputes?file=${file.id}`}>
            See the disputes
          </ButtonLink>
        )
      }
    >
      {diff.analysing && (
        <div role="status" className="space-y-2 border-b px-4 py-3 text-[13px] text-muted">
          <p>
            {causes.length > 0 ? 'Bringing these up to date…' : 'Re-rating the rejected sessions to find their causes…'}
          </p>
          <Progress value={null} label="Finding causes" />
        </div>
      )}
      <ul aria-label="Causes" className="divide-y text-[13px]">
        {causes.slice(0, MOST_SHOWN).map((cause) => (
          <li key={cause.key}>
            <Link
              href={`${hrefWith({}, { cause: chosen === cause.key ? null : cause.key })}#sessions`}
              prefetch={false}
              aria-current={chosen === cause.key || undefined}
              className={cn(
                'block px-4 py-2.5 -outline-offset-2',
                chosen === cause.key ? 'bg-accent-soft' : 'hover:bg-canvas',
              )}
            >
              <span className="flex items-baseline justify-between gap-3">
                <span>
                  <span className="font-semibold">{cause.title}</span>{' '}
                  <span className="ml-1 text-xs whitespace-nowrap text-muted">
                    {plural(cause.sessions, 'session')}
                    {cause.openSessions < cause.sessions && `, ${cause.openSessions || 'none'} still open`}
                  </span>
                </span>
                <Amount
                  value={cause.atStake}
                  currency={file.currency}
                  places={file.decimalPlaces ?? undefined}
                  className="font-semibold"
                />
              </span>
              {cause.kind !== 'unexplained' && (
                <span className="mt-0.5 block text-muted wrap-anywhere">{cause.sentence}</span>
              )}
            </Link>
          </li>
        ))}
        {causes.length > MOST_SHOWN && (
          <li className="px-4 py-2.5 text-muted">
            And {plural(causes.length - MOST_SHOWN, 'smaller cause')}, in the table&apos;s filter.
          </li>
        )}
      </ul>
    </Card>
  );
}
