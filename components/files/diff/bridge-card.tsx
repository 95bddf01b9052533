import Link from 'next/link';
import type { ReactNode } from 'react';
import { Amount, Card, cn, hrefWith, param, plural } from '@/components/ui';
import { subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Bridge, Figure } from '@/lib/clearing/diff/bridge';
import { codeLabel } from '@/lib/clearing/files/labels';
import type { FileProps } from './props';

interface Step extends Figure {
  label: string;
  /** Where its bar starts. */
  from: Decimal;
  colour: string;
  sign?: '−' | '+';
  code?: string;
}

function stepsOf({ billed, reasons, accepted, resolved, owed }: Bridge, readerChecked: boolean): Step[] {
  const left = (count: number): Decimal =>
    subtract(billed.amount, sum(reasons.slice(0, count).map(({ amount }) => amount)));
  const steps: Step[] = [
    { ...billed, label: 'Billed', from: '0', colour: 'bg-line-strong' },
    ...reasons.map((reason, index): Step => ({
      ...reason,
      label: codeLabel(reason.code, readerChecked),
      from: left(index + 1),
      colour: 'bg-danger',
      sign: '−',
    })),
    { ...accepted, label: 'Accepted', from: '0', colour: 'bg-success' },
  ];
  if (resolved && owed) {
    steps.push(
      { ...resolved, label: 'Upheld or settled', from: accepted.amount, colour: 'bg-info', sign: '+' },
      { ...owed, label: 'Owed', from: '0', colour: 'bg-success' },
    );
  }
  return steps;
}

export function BridgeCard({ file, params, bridge }: FileProps & { bridge: Bridge }): ReactNode {
  const share = (amount: Decimal): string =>
    `${Math.min(100, (100 * Number(amount)) / (Number(bridge.billed.amount) || 1))}%`;
  const [noun, verb] = file.byCall ? ['call', 'returned'] : ['session', 'rejected'];
  const chosen = param(params, 'code');
  return (
    <Card
      flush
      title="From billed to accepted"
      description={
        bridge.reasons.length > 0
          ? `A ${noun} that is ${verb} comes off in full. Choose a reason to see its ${noun}s.`
          : `No ${noun} is ${verb}.`
      }
    >
      <ol aria-label="From billed to accepted" className="py-1.5 text-[13px]">
        {stepsOf(bridge, !file.sentByReader).map((step) => {
          const layout =
            'grid grid-cols-[minmax(0,1fr)_8rem] items-center gap-x-3 px-4 py-1.5 sm:grid-cols-[11rem_minmax(0,1fr)_8rem]';
          const body = (
            <>
              <span className={cn(!step.sign && 'font-semibold')}>
                {step.label}
                <span className="block text-xs font-normal text-muted">
                  {plural(step.sessions, file.byCall && !step.code ? 'event' : noun)}
                </span>
              </span>
              <span aria-hidden className="relative h-4 max-sm:hidden">
                <span
                  className={cn('absolute inset-y-0 min-w-0.5 rounded-xs opacity-80', step.colour)}
                  style={{ left: share(step.from), width: share(step.amount) }}
                />
              </span>
              <span className={cn('text-right', !step.sign && 'font-semibold')}>
                {step.sign}
                <Amount value={step.amount} currency={file.currency} places={file.decimalPlaces ?? undefined} />
              </span>
            </>
          );
          const active = step.code !== undefined && chosen === step.code;
          return (
            <li key={step.label}>
              {step.code ? (
                <Link
                  href={`${hrefWith({}, { code: active ? null : step.code })}#sessions`}
                  prefetch={false}
                  title={step.code}
                  aria-current={active || undefined}
                  className={cn(layout, '-outline-offset-2', active ? 'bg-accent-soft' : 'hover:bg-canvas')}
                >
                  {body}
                </Link>
              ) : (
                <div className={layout}>{body}</div>
              )}
            </li>
          );
        })}
      </ol>
    </Card>
  );
}
