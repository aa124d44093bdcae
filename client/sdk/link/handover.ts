import { graceMs } from '../../../protocol/socket.js';
import { liveStates } from '../../../protocol/call.js';
import { hasPeer, isRecord, isString, Saved } from '../saved.js';
import type { Call } from '../snapshot.js';

/** What a page leaves for the next page in the same tab, so that the call goes on there. */
export interface Parcel {
  token: string;
  call: Call;
  muted: boolean;
  leftAt: number;
}

function isParcel(value: unknown): value is Parcel {
  if (!isRecord(value) || !isRecord(value.call)) return false;
  const { token, call, muted, leftAt } = value;
  const isCall = isString(call.id) && hasPeer(call) && liveStates.some((state) => state === call.state);
  return isCall && isString(token) && typeof muted === 'boolean' && typeof leftAt === 'number';
}

/**
 * A duplicated tab starts with a copy of sessionStorage. The token therefore lies there only between
 * one page's `pagehide` and the next page's start, when there is no page to duplicate.
 */
export class Handover {
  private readonly saved: Saved<Parcel>;

  constructor(scope: string) {
    this.saved = new Saved('sessionStorage', `ringdown:handover:${scope}`, isParcel);
  }

  leave(parcel: Omit<Parcel, 'leftAt'>): void {
    this.saved.write({ ...parcel, leftAt: Date.now() });
  }

  take(): Parcel | undefined {
    const parcel = this.peek();
    this.saved.write(undefined);
    return parcel;
  }

  peek(): Parcel | undefined {
    const parcel = this.saved.read();
    // The longer grace time applies when `leaving` did not get through.
    return parcel && Date.now() - parcel.leftAt < graceMs.dropped ? parcel : undefined;
  }
}
