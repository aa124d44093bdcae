import { build } from 'vite';

function bundle(entry, format, fileName, define) {
  return build({
    configFile: false,
    root: import.meta.dirname,
    logLevel: 'warn',
    define,
    build: {
      outDir: '../../dist/client/widget',
      emptyOutDir: false,
      modulePreload: false,
      rolldownOptions: {
        input: `${import.meta.dirname}/${entry}`,
        preserveEntrySignatures: format === 'es' && 'strict',
        output: { format, entryFileNames: fileName },
      },
    },
  });
}

/** widget.js is a classic script, so that a plain tag loads it. It imports the calling code on first use. */
export async function buildWidget() {
  const { output } = await bundle('call/session.ts', 'es', 'call-[hash].js');
  await bundle('main.ts', 'iife', 'widget.js', { CALL_MODULE: JSON.stringify(output[0].fileName) });
}
