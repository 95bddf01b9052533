import Link from 'next/link';
import type { ReactNode } from 'react';
import { Amount, formatAmount, type Params, filterHref } from '@/components/ui';
import { CHART_COLORS } from '@/components/ui/charts/chart-theme';
import { totalsOf, type Parts } from '@/lib/settlement/books/figures';
import type { NettingRow } from '@/lib/settlement/netting/netting-report';

const MOST_BARS = 12;
export const [RECEIVABLE_COLOR, PAYABLE_COLOR] = CHART_COLORS;

function Key({ color, faint, children }: { color: string; faint?: boolean; children: string }): ReactNode {
  return (
    <span className="flex items-center gap-1.5">
      <span className="size-2 rounded-xs" style={{ background: color, opacity: faint ? 0.3 : 1 }} />
      {children}
    </span>
  );
}

/** A bar's length, which is only drawn and need not be exact. */
function reachOf({ cleared, adjustments, terms, disputed }: Parts): number {
  return Math.max(0, Number(cleared) + Number(adjustments) + Number(terms)) + Number(disputed);
}

/** Payable runs left of the line and receivable right. Each bar opens its partner. */
export function DivergingChart({ rows, params }: { rows: NettingRow[]; params: Params }): ReactNode {
  const all = rows.flatMap(({ reported, ...row }) =>
    reported ? { ...row, reported, size: Math.max(reachOf(reported.inbound), reachOf(reported.outbound)) } : [],
  );
  const largest = all
    .sort((a, b) => b.size - a.size)
    .slice(0, MOST_BARS)
    .map((row) => ({ ...row, ...totalsOf(row.reported) }));
  const bars = largest.toSorted((a, b) => Number(b.net) - Number(a.net));
  const width = (amount: string): string => `${(Math.max(0, Number(amount)) / (largest[0].size || 1)) * 100}%`;

  return (
    <figure aria-label="Receivable and payable by partner">
      {bars.map(({ reported: { currency, places }, ...bar }) => {
        const half = (label: string, owed: string, disputed: string, background: string): ReactNode => (
          <>
            <span title={`${label}: ${formatAmount(owed, currency)}`} style={{ width: width(owed), background }} />
            <span
              title={`In dispute: ${formatAmount(disputed, currency)}`}
              style={{ width: width(disputed), background, opacity: 0.3 }}
            />
          </>
        );
        return (
          <Link
            key={bar.partner + bar.figures.currency}
            href={filterHref(params, { partner: bar.partner, q: null, sort: null })}
            prefetch={false}
            className="-mx-2 grid h-9 grid-cols-[minmax(0,22%)_1fr_1fr_8rem] items-center rounded-md px-2 text-[13px] hover:bg-canvas"
          >
            <span className="truncate pr-2">{bar.name}</span>
            <span className="flex h-full flex-row-reverse border-r border-line-strong py-2.5">
              {half('Payable', bar.payable, bar.disputedPayable, PAYABLE_COLOR)}
            </span>
            <span className="flex h-full py-2.5">
              {half('Receivable', bar.receivable, bar.disputedReceivable, RECEIVABLE_COLOR)}
            </span>
            <Amount value={bar.net} currency={currency} places={places} signed className="text-right font-medium" />
          </Link>
        );
      })}
      <figcaption className="mt-3 flex flex-wrap justify-center gap-x-4 gap-y-1 text-xs text-muted">
        <Key color={PAYABLE_COLOR}>Payable</Key>
        <Key color={RECEIVABLE_COLOR}>Receivable</Key>
        <Key color="var(--muted)" faint>
          In dispute
        </Key>
        {all.length > MOST_BARS && `The ${MOST_BARS} largest of ${all.length}`}
      </figcaption>
    </figure>
  );
}
