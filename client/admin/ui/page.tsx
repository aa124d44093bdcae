import { ChevronLeft } from 'lucide-react';
import { useEffect, useId, type ReactNode } from 'react';
import { Link } from 'react-router';

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Ringdown`;
  }, [title]);
}

interface Props {
  title: string;
  about?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page(props: Props & { parent?: { to: string; label: string } }): ReactNode {
  const { title, about, actions, parent, children } = props;
  useTitle(title);
  return (
    <>
      <header className="heading">
        <div>
          {parent && (
            <Link className="back" to={parent.to}>
              <ChevronLeft className="icon" aria-hidden />
              {parent.label}
            </Link>
          )}
          <h1>{title}</h1>
          {about && <p>{about}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </>
  );
}

export function Panel({ title, about, actions, children }: Partial<Props>): ReactNode {
  const id = useId();
  return (
    <section className="panel" aria-labelledby={title && id}>
      {title && (
        <div className="heading">
          <div>
            <h2 id={id}>{title}</h2>
            {about && <p>{about}</p>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      {children}
    </section>
  );
}

export type Tone = 'neutral' | 'good' | 'info' | 'warning' | 'bad';

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}

/** Leaves out the facts that have no value. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts)
        .filter(([, value]) => value !== undefined && value !== '')
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}
