import fc from 'fast-check';
import { expect, test } from 'vitest';
import { message } from '../../testing/fakes.js';
import { callerOf } from '../identity.js';
import { nameAddress, parseNameAddress, parseUri, parseVia, sipUri } from './fields.js';
import { formatMessage, parseMessage } from './message.js';

const invite = [
  'INVITE sip:*97#@pbx_1.lan SIP/2.0',
  'v: SIP/2.0/UDP 10.0.0.1:5070;branch=z9hG4bKa,',
  '\tSIP/2.0/TCP [2001:db8::1];branch=z9hG4bKb',
  'f: Zoë Müller <tel:+3612345;phone-context=x>;tag=7',
  't: "Sales, <east>" <sip:801@pbx>',
  'i: abc',
  'CSeq: 2  INVITE',
  'l: 3',
  '',
  'éxtrailing',
].join('\r\n');

test('compact, folded and combined headers are read, and the body is counted in bytes', () => {
  const parsed: any = parseMessage(Buffer.from(invite));
  expect(parsed.list('via').map(parseVia)).toMatchObject([
    { transport: 'udp', host: '10.0.0.1', port: 5070 },
    { transport: 'tcp', host: '2001:db8::1' },
  ]);
  expect(parseUri(parsed.uri)).toMatchObject({ user: '*97#', host: 'pbx_1.lan' });
  expect(callerOf(parsed)).toEqual({ name: 'Zoë Müller', number: '+3612345' });
  expect(parseNameAddress(parsed.get('to'))).toMatchObject({ name: 'Sales, <east>', uri: 'sip:801@pbx' });
  expect([parsed.callId, parsed.cseq, parsed.tag('from'), parsed.body]).toEqual([
    'abc',
    { number: 2, method: 'INVITE' },
    '7',
    'éx',
  ]);
});

test('a caller who asks for privacy is not named from P-Asserted-Identity', () => {
  const fields = {
    From: '"Anonymous" <sip:anonymous@anonymous.invalid>',
    'P-Asserted-Identity': '<sip:555@x>',
  };
  expect(callerOf(message('INVITE sip:b@x SIP/2.0', fields)).number).toBe('555');
  expect(callerOf(message('INVITE sip:b@x SIP/2.0', { ...fields, Privacy: 'id' })).number).toBe('');
});

test('any name and user come back as they were written', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  fc.assert(
    fc.property(text, text, (name, user) => {
      const { name: readName, uri } = parseNameAddress(`${nameAddress(sipUri(user, 'pbx'), name)};tag=1`);
      expect([readName, parseUri(uri)?.user, parseUri(uri)?.host]).toEqual([name, user, 'pbx']);
    }),
    { seed: 1 },
  );
});

test('a line break in a value starts no header', () => {
  expect(formatMessage('OPTIONS sip:x SIP/2.0', { Subject: 'a\r\nRoute: <sip:evil>' })).not.toMatch(
    /^Route/m,
  );
});

test('a message that is cut short is refused, and no damage makes the parser throw', () => {
  expect(parseMessage(Buffer.from(invite.replace('l: 3', 'l: 300')))).toBeUndefined();
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(invite.length), fc.nat(255))), (changes) => {
      const bytes = Buffer.from(invite);
      for (const [at, byte] of changes) bytes[at] = byte;
      const parsed = parseMessage(bytes);
      if (parsed) expect(callerOf(parsed).number).not.toMatch(/\p{Cc}/u);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
