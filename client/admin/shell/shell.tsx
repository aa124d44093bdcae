import { LogOut, Menu, X } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { NavLink, Outlet, ScrollRestoration, useLocation } from 'react-router';
import { requestSession } from '../api/client.js';
import { useLiveUpdates } from '../api/live.js';
import { setSession, useApi } from '../api/queries.js';
import { IconButton } from '../ui/button.js';
import { useFeedback } from '../ui/feedback.js';
import { formatCount } from '../ui/format.js';
import { Badge } from '../ui/page.js';
import { Notice } from '../ui/states.js';
import { Brand } from './brand.js';
import { sections } from './sections.js';

const streamBadges = {
  connecting: <Badge>Connecting</Badge>,
  live: <Badge tone="good">Live</Badge>,
  down: <Badge tone="warning">Offline</Badge>,
};

function Navigation({ onChosen }: { onChosen: () => void }): ReactNode {
  const overview = useApi('getOverview', {}).data;
  const { attempt } = useFeedback();
  const signOut = () => attempt(requestSession('DELETE').then(setSession), 'Signed out');
  return (
    <nav id="navigation" aria-label="Console">
      {sections.map(({ title, screens }) => (
        <div key={title}>
          <small aria-hidden>{title}</small>
          <ul aria-label={title}>
            {screens.map(({ path, label, icon: Icon, waiting }) => {
              const count = (overview && waiting?.(overview)) ?? 0;
              return (
                <li key={path}>
                  <NavLink to={path} end={path === '/'} onClick={onChosen}>
                    <Icon className="icon" aria-hidden />
                    {label} {count > 0 && <span className="count">{formatCount(count)}</span>}
                  </NavLink>
                </li>
              );
            })}
          </ul>
        </div>
      ))}
      <button type="button" onClick={signOut}>
        <LogOut className="icon" aria-hidden />
        Sign out
      </button>
    </nav>
  );
}

export function Shell(): ReactNode {
  const stream = useLiveUpdates();
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  // The tabs of one record are one screen.
  const screen = useLocation().pathname.split('/').slice(0, 3).join('/');
  const shown = useRef(screen);
  useEffect(() => {
    if (shown.current !== screen) main.current?.focus({ preventScroll: true });
    shown.current = screen;
  }, [screen]);

  return (
    <div className="shell">
      <header className={menuOpen ? 'sidebar open' : 'sidebar'}>
        <button type="button" className="skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <div className="top">
          <Brand />
          <span data-testid="stream">{streamBadges[stream]}</span>
          <IconButton
            label="Menu"
            icon={menuOpen ? X : Menu}
            aria-expanded={menuOpen}
            aria-controls="navigation"
            onClick={() => setMenuOpen(!menuOpen)}
          />
        </div>
        <Navigation onChosen={() => setMenuOpen(false)} />
      </header>
      <main ref={main} tabIndex={-1}>
        {stream === 'down' && (
          <div role="alert">
            <Notice tone="warning">
              Live updates have stopped, so what you see may be out of date. Reconnecting…
            </Notice>
          </div>
        )}
        <Outlet />
      </main>
      <ScrollRestoration />
    </div>
  );
}
