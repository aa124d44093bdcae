import { ChartColumn, Table2 } from 'lucide-react';
import { lazy, Suspense, useState, type ReactNode } from 'react';
import { statisticsRanges } from '../../../../protocol/history.js';
import { useApi } from '../../api/queries.js';
import { IconButton } from '../../ui/button.js';
import { Segments } from '../../ui/filters.js';
import { Panel } from '../../ui/page.js';
import { useParamState } from '../../ui/params.js';
import { Loaded, Loading } from '../../ui/states.js';
import { chartsOf, type ChartData } from './series.js';

const Plot = lazy(() => import('./plot.js'));

const formatter = (options: Intl.DateTimeFormatOptions) => {
  const format = new Intl.DateTimeFormat(undefined, options);
  return (time: number) => format.format(time);
};
const timeOfDay = formatter({ timeStyle: 'short' });
const day = formatter({ month: 'short', day: 'numeric' });
const dayAndTime = formatter({ month: 'short', day: 'numeric', hour: 'numeric', minute: '2-digit' });
const twoDaysMs = 2 * 86_400_000;

function Figures({ title, series, times }: ChartData & { times: number[] }): ReactNode {
  const rows = times.map((time, index) => ({ time, index })).reverse();
  return (
    <div className="plot scroller" role="group" aria-label={`${title}, newest first`} tabIndex={0}>
      <table className="figures">
        <thead>
          <tr>
            <th scope="col">From</th>
            {series.map(({ name }) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ time, index }) => (
            <tr key={time}>
              <th scope="row">{dayAndTime(time)}</th>
              {series.map(({ name, values }) => (
                <td key={name}>{values[index] ?? '–'}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Chart({ chart, times }: { chart: ChartData; times: number[] }): ReactNode {
  const [asTable, setAsTable] = useState(false);
  const { title, summary, series } = chart;
  const tick = (times.at(-1) ?? 0) - (times[0] ?? 0) > twoDaysMs ? day : timeOfDay;
  const toggle = (
    <IconButton
      label={`Show ${title.toLowerCase()} as a ${asTable ? 'chart' : 'table'}`}
      icon={asTable ? ChartColumn : Table2}
      onClick={() => setAsTable(!asTable)}
    />
  );
  return (
    <Panel title={title} about={summary} actions={toggle}>
      {asTable ? (
        <Figures {...chart} times={times} />
      ) : (
        <>
          <div className="plot" role="img" aria-label={`Chart. ${summary}`}>
            <Suspense fallback={<Loading />}>
              <Plot {...chart} times={times} tick={tick} label={dayAndTime} />
            </Suspense>
          </div>
          <ul className="legend" aria-hidden>
            {series.map(({ name, color }) => (
              <li key={name}>
                <i style={{ background: color }} />
                {name}
              </li>
            ))}
          </ul>
        </>
      )}
    </Panel>
  );
}

export function Charts(): ReactNode {
  const { oneOf, filter } = useParamState();
  const range = oneOf('range', statisticsRanges) ?? 'day';
  const query = useApi('getStatistics', { query: { range } });
  return (
    <>
      <div className="heading">
        <h2>Over time</h2>
        <Segments
          label="Period"
          options={{ hour: 'Hour', day: 'Day', week: 'Week', month: 'Month' }}
          value={range}
          onChange={(value) => filter({ range: value })}
        />
      </div>
      <Loaded query={query}>
        {(statistics) => (
          <div className="halves charts">
            {chartsOf(statistics).map((chart) => (
              <Chart
                key={chart.title}
                chart={chart}
                times={statistics.buckets.map(({ at }) => Date.parse(at))}
              />
            ))}
          </div>
        )}
      </Loaded>
    </>
  );
}
