/** The page's one phone that has been made before a click, with its audio path but no line. */
import { Phone } from '../../sdk/index.js';
import type { Order } from '../contract.js';

let standby: { key: string; phone: Phone } | undefined;

/** Whatever makes one order's phone differ from another's. */
const keyOf = ({ site, token, to }: Order): string => JSON.stringify([site, token, to]);

/** The phone that stands by, if it fits the order, or else a new one. It is the caller's from here on. */
export function takePhone(gateway: string, order: Order): Phone {
  const { site, token: siteToken, to } = order;
  const last = standby;
  standby = undefined;
  if (last?.key === keyOf(order)) return last.phone;
  last?.phone.close();
  return new Phone({
    gateway,
    site,
    siteToken,
    incoming: !to,
    destination: to || undefined,
    sendPage: true,
    saveCalls: false,
  });
}

export function prepare(gateway: string, order: Order): void {
  standby = { key: keyOf(order), phone: takePhone(gateway, order) };
  standby.phone.prepare();
}
