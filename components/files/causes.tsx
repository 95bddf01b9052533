import Link from 'next/link';
import type { ReactNode } from 'react';
import { Amount, cn, hrefWith, plural } from '@/components/ui';
import type { CauseSum } from '@/lib/clearing/causes/cause';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';

const MOST_SHOWN = 8;

interface CausesProps {
  file: VisibleFile;
  causes: CauseSum[];
  chosen: string | undefined;
  /** The list that a click narrows, if it is not the first. */
  tab?: string;
}

export function Causes({ file, causes, chosen, tab }: CausesProps): ReactNode {
  return (
    <ul aria-label="Causes" className="divide-y text-[13px]">
      {causes.slice(0, MOST_SHOWN).map((cause) => (
        <li key={cause.key}>
          <Link
            href={`${hrefWith({}, { tab: tab ?? null, cause: chosen === cause.key ? null : cause.key })}#sessions`}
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
                  {plural(cause.sessions, file.byCall ? 'call' : 'session')}
                  {tab !== 'findings' &&
                    cause.openSessions < cause.sessions &&
                    `, ${cause.openSessions || 'none'} still open`}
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
  );
}
