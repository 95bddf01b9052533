'use client';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { Bar, CartesianGrid, BarChart as Chart, Tooltip, XAxis, YAxis, Rectangle, type BarShapeProps } from 'recharts';
import type { Decimal } from '@/lib/core/money/decimal';
import { axisProps, CHART_COLORS, gridProps } from './chart-theme';
import { formatAmount, formatBytes, formatCount } from '../basics/format';

export interface ChartPoint {
  label: string;
  values: Record<string, Decimal | number | undefined>;
  /** Where a click on its column leads. */
  href?: string;
  /** Another column is chosen. */
  isFaded?: boolean;
}

interface BarChartProps {
  label: string;
  data: readonly ChartPoint[];
  series: readonly { key: string; label: string; color?: string }[];
  /** A currency's code, "bytes" or "count". */
  unit: string;
  stacked?: boolean;
  height?: number;
}

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

function formatValue(value: Decimal | number, unit: string): string {
  if (unit === 'bytes') return formatBytes(value);
  return unit === 'count' ? formatCount(value) : formatAmount(String(value), unit);
}

function Swatch({ color }: { color: string }): ReactNode {
  return <span className="size-2 shrink-0 rounded-xs" style={{ background: color }} />;
}

/** Numbers give the bars their height; the tooltip shows the exact values. */
export function BarChart({ label, data, series, unit, stacked, height = 240 }: BarChartProps): ReactNode {
  const router = useRouter();
  const colored = series.map((entry, index) => ({
    ...entry,
    color: entry.color ?? CHART_COLORS[index % CHART_COLORS.length],
  }));
  const points = data.map((point) => ({ ...point, heights: series.map(({ key }) => Number(point.values[key] ?? 0)) }));

  function follow(point: ChartPoint | undefined): void {
    if (point?.href) router.push(point.href, { scroll: false });
  }

  function tooltip({ payload }: { payload?: readonly { payload?: ChartPoint }[] }): ReactNode {
    const point = payload?.[0]?.payload;
    if (!point) return null;
    return (
      <div className="space-y-1 rounded-md border bg-surface px-3 py-2 text-xs shadow-lg">
        <div className="font-medium">{point.label}</div>
        {colored
          .filter(({ key }) => point.values[key] !== undefined)
          .map((entry) => (
            <div key={entry.key} className="flex items-center gap-2">
              <Swatch color={entry.color} />
              <span className="mr-auto pr-3 text-muted">{entry.label}</span>
              <span className="tabular-nums">{formatValue(point.values[entry.key] ?? 0, unit)}</span>
            </div>
          ))}
      </div>
    );
  }

  return (
    <figure aria-label={label} className="min-w-0">
      <Chart
        responsive
        aria-label={label}
        style={{ width: '100%', height, cursor: data.some(({ href }) => href) ? 'pointer' : undefined }}
        onClick={({ activeIndex }) => activeIndex != null && follow(data[Number(activeIndex)])}
        data={points}
        stackOffset="sign"
        barGap={1}
        margin={{ top: 8, right: 0, bottom: 0, left: 0 }}
      >
        <CartesianGrid {...gridProps} />
        <XAxis dataKey="label" {...axisProps} minTickGap={data.length > 8 ? 16 : 2} />
        <YAxis
          {...axisProps}
          width={54}
          tickFormatter={(value: number) =>
            unit === 'bytes' ? formatBytes(value).replace(' ', '\u00a0') : compact.format(value)
          }
        />
        <Tooltip content={tooltip} cursor={{ fill: 'var(--subtle)', stroke: 'none' }} isAnimationActive={false} />
        {colored.map((entry, index) => (
          <Bar
            key={entry.key}
            name={entry.label}
            dataKey={`heights.${index}`}
            fill={entry.color}
            stackId={stacked ? 'all' : undefined}
            maxBarSize={36}
            radius={stacked ? 0 : 2}
            shape={(bar: BarShapeProps) => <Rectangle {...bar} fillOpacity={bar.payload.isFaded ? 0.3 : 1} />}
            isAnimationActive={false}
          />
        ))}
      </Chart>
      {series.length > 1 && (
        <figcaption className="mt-2 flex flex-wrap justify-center gap-x-4 gap-y-1 text-xs text-muted">
          {colored.map((entry) => (
            <span key={entry.key} className="flex items-center gap-1.5">
              <Swatch color={entry.color} />
              {entry.label}
            </span>
          ))}
        </figcaption>
      )}
    </figure>
  );
}
