/**
 * The embedded engine's media. Audio is relayed in child processes, so that neither a busy signalling loop
 * nor a crash in native code reaches the other side.
 *
 *   gateway:  media-server → fleet → supervisor → media-process ← session, endpoints
 *                                                      │ ipc
 *   process:                               child → relay → webrtc-party ⇄ rtp-party
 */
import type { EmbeddedOptions } from '../../engine.js';
import type { MediaServer } from '../../media-server.js';
import { Fleet } from './fleet.js';
import { Session } from './session.js';

export interface EmbeddedMedia extends MediaServer {
  /** Empty while at least one process can take calls. */
  missing(): string[];
  readonly endpoints: number;
  close(): Promise<void>;
}

/** `cores` is for tests. */
export async function startMedia(options: EmbeddedOptions, cores?: number): Promise<EmbeddedMedia> {
  const fleet = new Fleet(options, cores);
  const media: EmbeddedMedia = {
    openSession() {
      const process = fleet.choose();
      return process
        ? Promise.resolve(new Session(process))
        : Promise.reject(new Error(media.missing().join(' ')));
    },
    missing() {
      if (fleet.running.length > 0) return [];
      return fleet.supervisors.map(
        ({ settings, trouble }) => `The media process on port ${settings.mediaPort} is down. ${trouble}`,
      );
    },
    get endpoints() {
      return fleet.running.reduce((sum, { endpoints }) => sum + endpoints.size, 0);
    },
    close: () => fleet.close(),
  };

  try {
    await fleet.start();
  } catch (error) {
    await media.close();
    throw error;
  }
  return media;
}
