import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Phone } from '../sdk/index.js';
import '../theme/tokens.css';
import '../theme/base.css';
import { App } from './app.js';
import { PhoneContext } from './use-phone.js';

const phone = new Phone({ site: new URLSearchParams(location.search).get('site') || undefined });
phone.connect();

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <PhoneContext value={phone}>
      <App />
    </PhoneContext>
  </StrictMode>,
);
