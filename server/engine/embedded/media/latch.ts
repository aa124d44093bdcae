import type { Address } from '../../../util/network.js';

/** After a move, the old source's packets may be under way for this long, and say nothing about NAT. */
const MOVE_MS = 1000;
/** A source that was heard this recently is alive, and a negotiation that moves nothing does not unseat it. */
const ALIVE_MS = 200;

export const sameAddress = (a: Address, b: Address | undefined): boolean =>
  a.port === b?.port && a.address === b.address;

/**
 * Decides whose packets one port takes, and where it sends (symmetric RTP, RFC 4961; latching, RFC 7362).
 * The negotiated address is always heard, and ends any latch. Until it speaks, one other source at the
 * peer's own IP addresses may take its place, once for each negotiation.
 */
export class Latch {
  destination?: Address;
  private negotiated?: Address;
  private signallingAddress?: string;
  private source?: Address;
  private heardAt = -Infinity;
  /** No source has been chosen since the last negotiation: `source`, if any, is the one from before it. */
  private open = false;
  private movedAt?: number;

  negotiate(remote: Address, signallingAddress: string, now: number): void {
    if (!sameAddress(remote, this.negotiated)) {
      this.destination = this.negotiated = remote;
      this.movedAt = now;
    }
    this.signallingAddress = signallingAddress;
    this.open = true;
    if (this.source && !this.isPeer(this.source)) this.source = undefined;
  }

  admits(from: Address, now: number): boolean {
    if (sameAddress(from, this.source) || sameAddress(from, this.negotiated)) return true;
    return this.open && this.isPeer(from) && (this.movedAt !== undefined || now - this.heardAt > ALIVE_MS);
  }

  /** Call this for an admitted packet only once it has proved valid, so that noise latches nothing. */
  heard(from: Address, now: number): void {
    this.heardAt = now;
    if (sameAddress(from, this.source)) {
      if (!this.open) return;
      if (this.movedAt !== undefined && !sameAddress(from, this.negotiated)) {
        // The latch stays open for the new source. If none comes, the peer's SDP moved but its NAT port did not.
        if (now - this.movedAt > MOVE_MS) this.destination = this.source;
        return;
      }
    }
    this.destination = this.source = { address: from.address, port: from.port };
    this.open = false;
    this.movedAt = undefined;
  }

  private isPeer({ address }: Address): boolean {
    return address === this.signallingAddress || address === this.negotiated?.address;
  }
}
