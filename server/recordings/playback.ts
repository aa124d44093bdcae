import { channelsOf, type Recording } from '../../protocol/recordings.js';
import { decodeG711, SAMPLES_PER_MS } from '../audio/g711.js';
import { WAV_HEADER_BYTES, wavHeader } from '../audio/wav.js';
import type { RecordingStore } from '../store/recordings.js';

export interface Playback {
  bytes: number;
  /** From `start` up to `end`. It holds one chunk at a time, whatever the length. */
  read(start: number, end: number): AsyncGenerator<Buffer>;
}

/** A recording as a WAV file of 16-bit PCM, since not every browser or editor reads µ-law. */
export function asWav(recording: Recording, store: Pick<RecordingStore, 'read'>): Playback {
  const channels = channelsOf(recording);
  const dataBytes = 2 * channels * Math.round(recording.seconds * 1000 * SAMPLES_PER_MS);
  return {
    bytes: WAV_HEADER_BYTES + dataBytes,
    async *read(start, end) {
      if (start < WAV_HEADER_BYTES) yield wavHeader(dataBytes, channels).subarray(start, end);
      const [first, last] = [Math.max(0, start - WAV_HEADER_BYTES), end - WAV_HEADER_BYTES];
      // A range may begin or end within a sample.
      let at = first - (first % 2);
      for await (const samples of store.read(recording.id, at / 2, Math.ceil(last / 2))) {
        const bytes = Buffer.from(decodeG711('PCMU', samples).buffer);
        yield bytes.subarray(Math.max(0, first - at), last - at);
        at += bytes.length;
      }
    },
  };
}
