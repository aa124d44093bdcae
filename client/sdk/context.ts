import type { ClientMessage, IceServer } from '../../protocol/phone.js';
import type { Devices } from './audio/devices.js';
import type { Snapshot } from './snapshot.js';
import type { Store } from './store.js';

/** What the parts of one phone share. */
export interface Context {
  store: Store<Snapshot>;
  devices: Devices;
  iceServers: IceServer[];
  /** False once the gateway has turned out to be too old for prepared paths. */
  prepares: boolean;
  /** False if the connection is down. */
  send(message: ClientMessage): boolean;
}
