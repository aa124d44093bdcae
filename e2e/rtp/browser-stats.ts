import type { Page } from '@playwright/test';
import type { Sound } from '../lab/ear.js';

/** Call this before the page loads. It keeps the latest peer connection as `window.connection`, and records it. */
export function watchConnections(page: Page) {
  return page.addInitScript(() => {
    window.connectionCount = 0;
    window.recorded = [];
    const record = async (track: MediaStreamTrack) => {
      const { readable } = new window.MediaStreamTrackProcessor({ track, maxBufferSize: 1000 });
      for await (const block of readable) {
        const samples = new Float32Array(block.numberOfFrames);
        block.copyTo(samples, { planeIndex: 0, format: 'f32-planar' });
        for (let i = 0; i < samples.length; i += block.sampleRate / 8000)
          window.recorded.push(samples[Math.round(i)]);
        block.close();
      }
    };
    window.RTCPeerConnection = class extends RTCPeerConnection {
      constructor(configuration?: RTCConfiguration) {
        super(configuration);
        window.connection = this;
        window.connectionCount++;
        this.addEventListener('track', ({ track }) => record(track));
      }
    };
  });
}

/** All that a watched page has got from the gateway. */
export async function recordingOf(page: Page): Promise<Sound> {
  return {
    samples: JSON.parse(await page.evaluate(() => JSON.stringify(window.recorded))),
    rate: 8000,
  };
}

/** The browser's own statistics of one type, such as `inbound-rtp`. */
export function statsOf(page: Page, type: string): Promise<any[]> {
  return page.evaluate(async (type) => {
    const all = await window.connection.getStats();
    return [...all.values()]
      .filter((item) => item.type === type)
      .map((item) => ({ ...item, codec: all.get(item.codecId)?.mimeType }));
  }, type);
}

/** The clock less the RTP time of what is being played. It moves when timestamps leave the clock, or delay grows. */
export function playoutOffsetMs(page: Page): Promise<number> {
  return page.evaluate(() => {
    const [source] = window.connection.getReceivers()[0].getSynchronizationSources();
    return source.timestamp - source.rtpTimestamp / 8;
  });
}
