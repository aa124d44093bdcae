import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  root: 'client/phone',
  base: './',
  plugins: [react()],
  build: { outDir: '../../dist/client/phone', emptyOutDir: true },
});
