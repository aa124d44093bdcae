import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  root: 'client/phone',
  base: './',
  plugins: [react()],
  build: {
    outDir: '../../dist/client/phone',
    emptyOutDir: true,
    rolldownOptions: { input: ['client/phone/index.html', 'client/phone/agent.html'] },
    // The page's content security policy allows no data: URLs.
    assetsInlineLimit: 0,
  },
});
