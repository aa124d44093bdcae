import fc from 'fast-check';

const awkward = [
  '',
  '\0',
  '\r\n',
  '\r\n\r\n',
  '-1',
  '99999999999',
  '1e9',
  '__proto__',
  ...'"\'<>[]{}\\;:,=%& é',
];

/** `original` with a few stretches overwritten, removed or doubled, and at times cut short. */
export function damaged(original: Buffer | string) {
  const whole = Buffer.from(original);
  const filling = fc.oneof(
    fc.constantFrom(...awkward).map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 4 }),
    fc.constant('doubled' as const),
  );
  const place = fc.noBias(fc.nat(whole.length));
  const changes = fc.array(fc.tuple(place, fc.nat(12), filling), { minLength: 1, maxLength: 5 });
  return fc
    .tuple(changes, fc.oneof({ arbitrary: fc.constant(undefined), weight: 9 }, place))
    .map(([all, end]) => {
      let bytes = whole;
      for (const [at, length, put] of all) {
        const stretch = bytes.subarray(at, at + length);
        const middle = put === 'doubled' ? [stretch, stretch] : [put];
        bytes = Buffer.concat([bytes.subarray(0, at), ...middle, bytes.subarray(at + length)]);
      }
      return bytes.subarray(0, end);
    });
}
