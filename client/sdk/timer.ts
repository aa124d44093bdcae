/** One pending action: setting it again replaces the last. */
export class Timer {
  private handle?: ReturnType<typeof setTimeout>;

  get pending(): boolean {
    return this.handle !== undefined;
  }

  set(ms: number, action: () => void): void {
    this.clear();
    this.handle = setTimeout(() => {
      this.handle = undefined;
      action();
    }, ms);
  }

  /** Repeats until cleared. */
  every(ms: number, action: () => void): void {
    this.set(ms, () => {
      this.every(ms, action);
      action();
    });
  }

  clear(): void {
    clearTimeout(this.handle);
    this.handle = undefined;
  }
}
