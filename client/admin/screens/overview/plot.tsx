/** The only file that uses the chart library, which loads apart from the rest of the console. */
import type { ReactNode } from 'react';
import { Bar, CartesianGrid, ComposedChart, Line, Tooltip, XAxis, YAxis } from 'recharts';
import type { ChartData } from './series.js';

interface Props extends ChartData {
  times: number[];
  tick: (time: number) => string;
  label: (time: number) => string;
}

const axis = { tickLine: false, axisLine: false, tick: { fill: 'var(--text-soft)', fontSize: 12 } };
const tooltip = { background: 'var(--surface)', border: '1px solid var(--border)', borderRadius: 8 };

export default function Plot({ kind, series, times, tick, label }: Props): ReactNode {
  const rows = times.map((time, index) => ({
    time,
    ...Object.fromEntries(series.map(({ name, values }) => [name, values[index]])),
  }));
  return (
    // The table beside the chart serves the keyboard and screen readers.
    <ComposedChart responsive width="100%" height="100%" data={rows} accessibilityLayer={false}>
      <CartesianGrid vertical={false} stroke="var(--border)" />
      <XAxis {...axis} dataKey="time" tickFormatter={tick} minTickGap={40} />
      <YAxis {...axis} width="auto" allowDecimals={false} />
      <Tooltip
        contentStyle={tooltip}
        itemStyle={{ color: 'var(--text)', padding: 0 }}
        labelFormatter={(time) => label(Number(time))}
        isAnimationActive={false}
      />
      {series.map(({ name, color }) =>
        kind === 'bars' ? (
          <Bar key={name} dataKey={name} stackId="all" fill={color} isAnimationActive={false} />
        ) : (
          <Line
            key={name}
            dataKey={name}
            stroke={color}
            strokeWidth={2}
            dot={{ r: 2, fill: color }}
            isAnimationActive={false}
          />
        ),
      )}
    </ComposedChart>
  );
}
