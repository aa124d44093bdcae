/** `npm run soak -- [calls] [--project=freeswitch]`: e2e/soak, in the lab's network. */
const given = process.argv.findIndex((arg) => /^\d+$/.test(arg));
process.env.SOAK_CALLS = given < 0 ? '10000' : process.argv.splice(given, 1)[0];
process.env.LAB_TASK = 'soak/calls.ts';
await import('./test-e2e.js');
