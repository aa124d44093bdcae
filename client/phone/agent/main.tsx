import { createRoot } from 'react-dom/client';
import '../../theme/tokens.css';
import '../../theme/base.css';
import '../../theme/call.css';
import '../phone.css';
import '../panels.css';
import './agent.css';
import { PhoneContext } from '../use-phone.js';
import { AgentApp } from './agent-app.js';
import { AgentPhone } from './agent-phone.js';

const phone = new AgentPhone(() => location.hash.slice(1));
phone.connect();
// Another agent's link does not reload the page by itself.
addEventListener('hashchange', () => location.reload());

createRoot(document.getElementById('root')!).render(
  <PhoneContext value={phone}>
    <AgentApp phone={phone} />
  </PhoneContext>,
);
