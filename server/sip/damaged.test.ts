import fc from 'fast-check';
import { expect, test } from 'vitest';
import { damaged } from '../testing/damage.js';
import { RecordingEndpoint } from '../testing/fakes.js';
import { sdpWith } from '../testing/scripted-engine.js';
import { Negotiator } from './negotiator.js';
import { readDescription } from './sdp.js';
import { StreamFramer } from './syntax/framing.js';
import { formatMessage, parseMessage, SipRequest } from './syntax/message.js';
import { formatResponse } from './syntax/response.js';

const invite = formatMessage(
  'INVITE sip:801@pbx;line=token SIP/2.0',
  {
    Via: 'SIP/2.0/TCP 10.0.0.1:5070;branch=z9hG4bKa;rport',
    'Record-Route': '<sip:10.0.0.1;lr>',
    From: '"Zoë" <sip:2001@pbx>;tag=7',
    To: '<sip:801@pbx>',
    'Call-ID': 'abc',
    CSeq: '2 INVITE',
  },
  'body',
);

test('a damaged stream gives the same messages however it is cut, and each request can be answered', () => {
  fc.assert(
    fc.property(damaged(invite.repeat(2)), fc.integer({ min: 1, max: 100 }), (stream, size) => {
      const framer = new StreamFramer();
      const pieces = [];
      for (let at = 0; at < stream.length; at += size)
        pieces.push(framer.push(stream.subarray(at, at + size)));
      const whole = new StreamFramer().push(stream);
      expect(pieces.includes(undefined) ? undefined : pieces.flat().map(String)).toEqual(whole?.map(String));

      for (const request of (whole ?? []).map(parseMessage)) {
        if (!(request instanceof SipRequest)) continue;
        const text = formatResponse(
          request,
          { address: '10.0.0.1', port: 5070 },
          { status: 404, tag: 'ours' },
        );
        expect(parseMessage(Buffer.from(text))).toMatchObject({ status: 404, callId: request.callId });
      }
    }),
    { numRuns: 500 },
  );
});

test('a damaged offer is refused, or gets an answer that is well formed', async () => {
  const events =
    'm=audio 4000 RTP/AVP 0 8 101\r\na=rtpmap:101 telephone-event/8000\r\na=rtcp:4003\r\na=ptime:30';
  const offer = `${sdpWith().replace('m=audio 4000 RTP/AVP 0', events)}m=video 4002 RTP/AVP 96\r\n`;
  await fc.assert(
    fc.asyncProperty(damaged(offer), async (bytes) => {
      const endpoint = new RecordingEndpoint();
      const answer = await new Negotiator(endpoint, { codec: 'PCMU', srtp: false }, '').answer(`${bytes}`);
      if (typeof answer === 'string') return void expect(endpoint.streams).toEqual([]);
      expect(answer.sdp).toMatch(/^([a-z]=[ -~]+\r\n)+$/);
      expect(readDescription(answer.sdp)).toMatchObject({ address: '127.0.0.1', port: 4000 });
      const { payloadTypes, dtmf = payloadTypes } = endpoint.stream;
      for (const { send } of [payloadTypes, dtmf]) expect(send & 127).toBe(send);
    }),
    { numRuns: 1000 },
  );
});
