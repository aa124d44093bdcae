import './api/validation.js';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { RouterProvider } from 'react-router/dom';
import '../theme/tokens.css';
import '../theme/base.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/content.css';
import './styles/screens.css';
import './styles/menus.css';
import './styles/campaigns.css';
import { queryClient } from './api/queries.js';
import { router } from './shell/router.js';

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <RouterProvider router={router} />
    </QueryClientProvider>
  </StrictMode>,
);
