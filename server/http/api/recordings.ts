import { pipeline } from 'node:stream/promises';
import type { Recording } from '../../../protocol/recordings.js';
import { asWav } from '../../recordings/playback.js';
import { codeOf } from '../../util/errors.js';
import { sendProblem } from '../problem.js';
import type { ApiContext, HandlersOf } from './context.js';

/** Such as `message-2030-01-31T09-30-00Z-+15550100.wav`. A caller chooses their own number, so little of it is kept. */
function fileNameOf({ kind, startedAt, from }: Recording): string {
  const time = `${startedAt.slice(0, 19).replaceAll(':', '-')}Z`;
  return `${[kind, time, from.replace(/[^\w+]/g, '').slice(0, 32)].filter(Boolean).join('-')}.wav`;
}

export function recordingHandlers({ store: { recordings } }: ApiContext): HandlersOf<'Recording'> {
  return {
    listRecordings: ({ query }) => recordings.page(query),
    getRecording: ({ id }) => recordings.get(id),
    deleteRecording: async ({ id }) => recordings.remove((await recordings.get(id)).id),

    async playRecording({ id, query, request, response }) {
      const recording = await recordings.get(id);
      const wav = asWav(recording, recordings);
      const tag = `"${wav.bytes}"`;
      // RFC 9110 §13.1.5 and §14.2: for a stale, malformed or multiple range, the whole is a right answer.
      const ranges =
        (request.get('if-range') ?? tag) === tag ? request.range(wav.bytes, { combine: true }) : undefined;
      if (ranges === -1) {
        response.set('Content-Range', `bytes */${wav.bytes}`);
        return sendProblem(response, 416, `The recording has ${wav.bytes} bytes.`);
      }
      const [range] = Array.isArray(ranges) && ranges.type === 'bytes' && ranges.length === 1 ? ranges : [];
      const { start, end } = range ?? { start: 0, end: wav.bytes - 1 };
      if (range) response.status(206).set('Content-Range', `bytes ${start}-${end}/${wav.bytes}`);
      if (query.download) response.attachment(fileNameOf(recording));
      response.set({
        'Content-Type': 'audio/wav',
        'Content-Length': end + 1 - start,
        'Accept-Ranges': 'bytes',
        ETag: tag,
      });
      if (request.method === 'HEAD') return void response.end();
      await pipeline(wav.read(start, end + 1), response).catch((error: unknown) => {
        // A player drops the connection whenever it seeks.
        if (codeOf(error) !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
      });
    },
  };
}
