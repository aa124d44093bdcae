import type { UseQueryResult } from '@tanstack/react-query';
import { SearchX, TriangleAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasStatus } from '../api/error.js';
import { Button } from './button.js';
import type { Tone } from './page.js';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}

export function Empty({ icon: Icon, title, children, action }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon className="icon" aria-hidden />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function Notice(props: { tone?: Tone; action?: ReactNode; children: ReactNode }): ReactNode {
  const { tone = 'info', action, children } = props;
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <div>{children}</div>
      {action}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="skeleton" role="progressbar" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** Shows a query's data, or why there is none. What was read before stays through a failure. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  const { data, error } = query;
  if (error && hasStatus(error, 404)) {
    return (
      <Empty icon={SearchX} title="Not found">
        {error.message}
      </Empty>
    );
  }
  const retry = <Button onClick={() => void query.refetch()}>Try again</Button>;
  if (data !== undefined) {
    return (
      <>
        {/* The shell already says so when the gateway does not answer at all. */}
        {error && !hasStatus(error, 0) && (
          <Notice tone="warning" action={retry}>
            This may be out of date. {error.message}
          </Notice>
        )}
        {children(data)}
      </>
    );
  }
  if (!error) return <Loading />;
  return (
    <div role="alert">
      <Empty icon={TriangleAlert} title="This could not be loaded" action={retry}>
        {error.message}
      </Empty>
    </div>
  );
}
