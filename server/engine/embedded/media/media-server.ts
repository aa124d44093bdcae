/**
 * The embedded engine's media. Audio is relayed in child processes, so that neither a busy signalling loop
 * nor a crash in native code reaches the other side.
 *
 *   gateway:  media-server → supervisor → media-process ← session, endpoints
 *                                              │ ipc
 *   process:                       child → relay → webrtc-party ⇄ rtp-party
 */
import type { EmbeddedOptions } from '../../engine.js';
import type { MediaServer } from '../../media-server.js';
import type { MediaProcess } from './media-process.js';
import { Session } from './session.js';
import { Supervisor } from './supervisor.js';

export interface EmbeddedMedia extends MediaServer {
  /** Empty while at least one process can take calls. */
  missing(): string[];
  readonly endpoints: number;
  close(): Promise<void>;
}

export async function startMedia(options: EmbeddedOptions): Promise<EmbeddedMedia> {
  const { sipHost, rtpPorts, publicIp, sipAnnounceIp, clock, log } = options;
  const supervisors = Array.from({ length: options.mediaProcesses }, (_, index) => {
    const mediaPort = options.mediaPort + index;
    return new Supervisor({ sipHost, rtpPorts, mediaPort, publicIp, sipAnnounceIp }, clock, log);
  });
  const running = (): MediaProcess[] =>
    supervisors.flatMap(({ running }) => (running?.alive ? [running] : []));

  const media: EmbeddedMedia = {
    openSession() {
      const [idlest] = running().sort((a, b) => a.sessions.size - b.sessions.size);
      return idlest
        ? Promise.resolve(new Session(idlest))
        : Promise.reject(new Error(media.missing().join(' ')));
    },
    missing() {
      if (running().length > 0) return [];
      return supervisors.map(
        ({ settings, trouble }) => `The media process on port ${settings.mediaPort} is down. ${trouble}`,
      );
    },
    get endpoints() {
      return running().reduce((sum, { endpoints }) => sum + endpoints.size, 0);
    },
    async close() {
      await Promise.all(supervisors.map((supervisor) => supervisor.close()));
    },
  };

  try {
    await Promise.all(supervisors.map((supervisor) => supervisor.start()));
  } catch (error) {
    await media.close();
    throw error;
  }
  return media;
}
