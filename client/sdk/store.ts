/** One immutable value and its subscribers. An update that changes nothing keeps the same object. */
export class Store<State extends object> {
  private readonly listeners = new Set<() => void>();

  constructor(private state: Readonly<State>) {}

  get(): Readonly<State> {
    return this.state;
  }

  update(change: Partial<State>): void {
    const keys = Object.keys(change) as (keyof State)[];
    if (keys.every((key) => Object.is(change[key], this.state[key]))) return;
    this.state = { ...this.state, ...change };
    for (const listener of [...this.listeners]) listener();
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}
