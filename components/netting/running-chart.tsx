'use client';
import type { ReactNode } from 'react';
import { Area, AreaChart, CartesianGrid, ReferenceLine, Tooltip, XAxis, YAxis } from 'recharts';
import { formatAmount, formatDay } from '@/components/ui';
import { axisProps, CHART_COLORS, gridProps } from '@/components/ui/charts/chart-theme';
import { useUrl } from '@/components/ui/basics/use-url';
import type { NettingDay } from '@/lib/settlement/netting/netting-report';

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const LINES = [
  ['Receivable that day', 'receivable'],
  ['Payable that day', 'payable'],
  ['Net so far', 'running'],
] as const;

/** A click on a day opens its files. */
export function RunningChart({ days, currency }: { days: NettingDay[]; currency: string }): ReactNode {
  const { change } = useUrl();
  function tooltip({ payload }: { payload?: readonly { payload?: NettingDay }[] }): ReactNode {
    const point = payload?.[0]?.payload;
    if (!point) return null;
    return (
      <div className="space-y-1 rounded-md border bg-surface px-3 py-2 text-xs shadow-lg">
        <div className="font-medium">{formatDay(point.day)}</div>
        {LINES.map(([label, key]) => (
          <div key={key} className="flex justify-between gap-4">
            <span className="text-muted">{label}</span>
            <span className="tabular-nums">{formatAmount(point[key], currency)}</span>
          </div>
        ))}
      </div>
    );
  }
  return (
    <AreaChart
      responsive
      aria-label="Running net by day"
      style={{ width: '100%', height: 216, cursor: 'pointer' }}
      data={days.map((day) => ({ ...day, height: Number(day.running) }))}
      margin={{ top: 8, right: 8, bottom: 0, left: 0 }}
      onClick={({ activeLabel }) => activeLabel && change({ day: activeLabel })}
    >
      <CartesianGrid {...gridProps} />
      <XAxis
        dataKey="day"
        {...axisProps}
        minTickGap={24}
        tickFormatter={(day: string) => formatDay(day).slice(0, -5)}
      />
      <YAxis {...axisProps} width={48} tickFormatter={(value: number) => compact.format(value)} />
      <ReferenceLine y={0} stroke="var(--line-strong)" />
      <Tooltip content={tooltip} isAnimationActive={false} />
      <Area
        dataKey="height"
        stroke={CHART_COLORS[0]}
        strokeWidth={2}
        fill={CHART_COLORS[0]}
        fillOpacity={0.1}
        isAnimationActive={false}
      />
    </AreaChart>
  );
}
