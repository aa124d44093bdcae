import { build } from 'vite';

/** The command, and what it starts as a process or a thread; package.json's "imports" names those. */
const entries = [
  'main',
  'engine/embedded/media/child',
  'import/table/child',
  'speech/voice/child',
  'speech/recogniser/child',
  'store/sqlite-worker',
];

/** Node spends most of a start loading the hundreds of files that we and these libraries have. */
const bundledLibraries = ['kysely', 'zod', 'sip.js', 'jose'];

export function buildServer() {
  return build({
    configFile: false,
    logLevel: 'warn',
    ssr: { noExternal: bundledLibraries },
    build: {
      ssr: true,
      target: 'node20',
      outDir: 'dist/server',
      license: { fileName: 'licences.md' },
      rolldownOptions: {
        input: Object.fromEntries(entries.map((name) => [name, `server/${name}.ts`])),
        output: { chunkFileNames: 'parts/[name].js' },
      },
    },
  });
}
