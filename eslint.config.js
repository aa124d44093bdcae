import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const tests = ['**/*.test.{ts,tsx}', '**/testing/**', 'e2e/**', '*.config.ts'];
const engines = ['**/engine/embedded/**', '**/engine/freeswitch/**'];
const engineLibraries = ['sip.js', 'node-datachannel', 'drachtio-*'];
const rules = ['**/pool/**', '**/sites/**', '**/calls/**', '**/menus/**', '**/dialer/**'];

/** Imports point one way: http → rules → sip → engine interfaces. */
const layer = (files, ...forbidden) => ({
  files,
  ignores: tests,
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ group: forbidden, message: 'See the layers in docs/architecture.md.' }] },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist', 'test-results', 'playwright-report', 'ringdown-data'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['{server,protocol,client}/**/*.{ts,tsx}'],
    ignores: tests,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  { files: tests, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  { files: ['client/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  layer(['server/http/**', 'server/store/**'], ...engines, ...engineLibraries),
  layer(
    ['server/{pool,sites,calls,menus,dialer,recordings,cluster,admin,reporting}/**'],
    '**/http/**',
    ...engines,
    ...engineLibraries,
  ),
  layer(['server/{sip,audio,speech,util}/**'], '**/http/**', ...rules, ...engines, ...engineLibraries),
  layer(['server/engine/**'], '**/http/**', '**/store/**', ...rules),
  layer(['protocol/**', 'client/**'], '**/server/**'),
  layer(['client/{sdk,widget}/**'], '**/server/**', 'react', 'react-dom', 'zod'),
);
