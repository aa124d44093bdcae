import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{server,protocol,client}/**/*.test.ts'],
    setupFiles: ['server/testing/properties.ts'],
    testTimeout: 20_000,
  },
});
