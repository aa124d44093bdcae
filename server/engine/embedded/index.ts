import type { EmbeddedOptions, Engine } from '../engine.js';
import { startMedia } from './media/media-server.js';
import { EmbeddedSipStack } from './sip/stack.js';

export async function startEmbedded(options: EmbeddedOptions): Promise<Engine> {
  const sip = await EmbeddedSipStack.open(options);
  try {
    const media = await startMedia(options);
    return {
      sip,
      media,
      missing: () => media.missing(),
      usage: () => ({ dialogs: sip.dialogs, endpoints: media.endpoints }),
      async close() {
        sip.close();
        await media.close();
      },
    };
  } catch (error) {
    sip.close();
    throw error;
  }
}
