export const CHART_COLORS = Array.from({ length: 8 }, (_, index) => `var(--chart-${index + 1})`);

export const axisProps = { axisLine: false, tickLine: false, tick: { fill: 'var(--muted)', fontSize: 11 } } as const;

export const gridProps = { vertical: false, stroke: 'var(--line)' } as const;
