import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Phone } from '../sdk/index.js';
import '../theme/tokens.css';
import '../theme/base.css';
import '../theme/call.css';
import { App } from './app.js';
import { PhoneContext } from './use-phone.js';

const phone = new Phone({
  site: new URLSearchParams(location.search).get('site') || undefined,
  // In the fragment, which reaches no server's log.
  siteToken: () => new URLSearchParams(location.hash.slice(1)).get('token') || undefined,
});
phone.connect();
// A link with a new token does not reload the page.
addEventListener('hashchange', () => phone.connect());

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <PhoneContext value={phone}>
      <App />
    </PhoneContext>
  </StrictMode>,
);
