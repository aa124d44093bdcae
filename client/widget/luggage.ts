import { graceMs } from '../../protocol/socket.js';
import { isRecord, isString, Saved } from '../sdk/saved.js';
import type { Order } from './contract.js';

interface Packed {
  order: Order;
  leftAt: number;
}

function isPacked(value: unknown): value is Packed {
  if (!isRecord(value) || !isRecord(value.order)) return false;
  const { site, look, texts } = value.order;
  return isString(site) && isRecord(look) && isRecord(texts) && typeof value.leftAt === 'number';
}

/** A call's order on its way to the next page. It tells that page's script to load the calling code. */
export class Luggage {
  private readonly saved: Saved<Packed>;

  constructor(gateway: string) {
    this.saved = new Saved('sessionStorage', `ringdown:widget:${gateway}`, isPacked);
  }

  pack(order: Order): void {
    this.saved.write({ order, leftAt: Date.now() });
  }

  /** Leaves it in place, as the visitor may move on again before the calling code is here. */
  peek(): Order | undefined {
    const packed = this.saved.read();
    if (packed && Date.now() - packed.leftAt < graceMs.dropped) return packed.order;
    if (packed) this.clear();
    return undefined;
  }

  clear(): void {
    this.saved.write(undefined);
  }
}
