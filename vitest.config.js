import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['{server,protocol,client}/**/*.test.ts'], testTimeout: 20_000 },
});
