import { listenError } from '../../util/errors.js';
import { bindUdp } from '../../util/network.js';
import type { Engine, FreeSwitchOptions } from '../engine.js';
import { FreeSwitchMedia } from './media/media-server.js';
import { DrachtioStack } from './sip/stack.js';

/** Resolves without waiting for drachtio or FreeSWITCH; `missing()` names them until they are there. */
export async function startFreeSwitch(options: FreeSwitchOptions): Promise<Engine> {
  // drachtio-fsmrf listens on this address, and has no way to report that it cannot.
  const setting = 'RINGDOWN_GATEWAY_ADDRESS';
  const probe = await bindUdp(options.gatewayAddress, 0).catch((error: unknown) => {
    const where = { protocol: 'UDP', host: options.gatewayAddress, port: 0 } as const;
    throw listenError(error, where, { host: setting, port: setting });
  });
  probe.close();

  const sip = new DrachtioStack(options);
  const media = new FreeSwitchMedia(options);
  return {
    sip,
    media,
    missing: () => [...sip.missing(), ...media.missing()],
    usage: () => ({ dialogs: sip.dialogs, endpoints: media.usage.endpoints }),
    close() {
      media.close();
      sip.close();
      return Promise.resolve();
    },
  };
}
