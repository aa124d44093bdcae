/** npm passes on a Ctrl-C that the terminal has delivered already. */
const echoMs = 300;
const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Counts requests to stop, in place of stopping. */
export class Interrupts {
  count = 0;
  /** The first. */
  signal?: NodeJS.Signals;
  private lastAt = 0;

  constructor() {
    for (const signal of signals) {
      process.on(signal, () => {
        if (Date.now() - this.lastAt > echoMs) this.count++;
        this.lastAt = Date.now();
        this.signal ??= signal;
      });
    }
    // The campaign must still be paused when the terminal or the pipe has gone.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  }
}
