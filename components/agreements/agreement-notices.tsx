import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { cn, formatDay, Notice, plural } from '@/components/ui';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { STATUSES, type AgreementStatus } from '@/lib/contracts/agreements/terms/terms';
import { describeKind } from '@/lib/contracts/agreements/terms/wording';
import { addDays } from '@/lib/core/time/calendar';
import { STATUS_LOOKS } from './status-badge';

const LAUNCH = STATUSES.slice(0, 5);

/** The way to launch. It goes once the agreement has got there. */
export function LaunchSteps({ status }: { status: AgreementStatus }): ReactNode {
  const reached = STATUSES.indexOf(status);
  if (reached >= LAUNCH.length - 1) return null;
  return (
    <ol aria-label="Steps to launch" className="grid grid-cols-5 gap-1.5 text-[11px] sm:text-xs">
      {LAUNCH.map((step, index) => (
        <li
          key={step}
          aria-current={index === reached ? 'step' : undefined}
          className={cn(
            'flex items-center gap-1 border-t-2 pt-1.5',
            index <= reached && 'border-accent',
            index === reached ? 'font-semibold' : 'text-muted',
          )}
        >
          {index < reached && <Check className="size-3 max-sm:hidden" />}
          {STATUS_LOOKS[step][0]}
        </li>
      ))}
    </ol>
  );
}

export function summaryOf({ kind, current, names, hub, commercialPeriods }: AgreementCopy): string {
  const service = commercialPeriods.at(-1);
  const shape = describeKind(kind, current?.terms, names) + (hub ? `, through ${names[hub]}` : '');
  if (!service) return shape;
  return `${shape} · service from ${formatDay(service.from)}${service.until ? ` to ${formatDay(addDays(service.until, -1))}` : ''}`;
}

export function DeadlineNotice({ view: { deadline } }: { view: AgreementCopy }): ReactNode {
  if (!deadline) return null;
  const day = formatDay(deadline.day);
  const left = deadline.daysLeft === 0 ? 'That is today.' : `That is in ${plural(deadline.daysLeft, 'day')}.`;
  const next = deadline.resumesOn && `The next version starts only on ${formatDay(deadline.resumesOn)}. `;
  if (deadline.kind === 'expired')
    return (
      <Notice tone="danger" title={`It expired after ${day}`}>
        {next}Sessions {next ? 'in between' : 'since then'} are not billed until an amendment extends it.
      </Notice>
    );
  return (
    <Notice
      tone="warning"
      title={deadline.kind === 'notice' ? `Notice must be given by ${day}` : `It expires after ${day}`}
    >
      {left} {next}An amendment can extend the agreement.
    </Notice>
  );
}

/** A termination, suspension or resumption whose day has not come. */
export function PlannedNotices({ view, withdraw }: { view: AgreementCopy; withdraw?: ReactNode }): ReactNode {
  const { status, plannedStatus, terminatedFrom, commercialPeriods } = view;
  const last = commercialPeriods.at(-1);
  const stops = plannedStatus === 'suspended' && last?.until !== terminatedFrom && last?.until;
  return (
    <>
      {terminatedFrom && status !== 'terminated' && (
        <Notice tone="warning" title={`It is terminated from ${formatDay(terminatedFrom)}`} actions={withdraw}>
          Until then it runs as before.
        </Notice>
      )}
      {status === 'commercial' && stops && (
        <Notice tone="warning" title={`Service is suspended from ${formatDay(stops)}`} />
      )}
      {status === 'suspended' && plannedStatus === 'commercial' && last && (
        <Notice title={`Service resumes on ${formatDay(last.from)}`} />
      )}
    </>
  );
}
