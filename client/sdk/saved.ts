export type Area = 'localStorage' | 'sessionStorage';

/**
 * One JSON value in web storage. Storage can be switched off, full, or written by another version,
 * and none of that may stop a call: a value that cannot be had counts as absent.
 */
export class Saved<Value> {
  constructor(
    private readonly area: Area,
    private readonly key: string,
    private readonly isValid: (value: unknown) => value is Value,
  ) {}

  read(): Value | undefined {
    try {
      const value: unknown = JSON.parse(globalThis[this.area].getItem(this.key) ?? 'null');
      return this.isValid(value) ? value : undefined;
    } catch {
      return undefined;
    }
  }

  /** `undefined` removes the value. */
  write(value: Value | undefined): void {
    try {
      if (value === undefined) globalThis[this.area].removeItem(this.key);
      else globalThis[this.area].setItem(this.key, JSON.stringify(value));
    } catch {
      // The phone works on without it.
    }
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

export function isString(value: unknown): value is string {
  return typeof value === 'string';
}

export function hasPeer(value: Record<string, unknown>): boolean {
  const { peer } = value;
  return isRecord(peer) && isString(peer.number) && isString(peer.name ?? '');
}
