import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { choicesOf, nodesOf } from '../../../protocol/menu-tree.js';
import { menuFormats, menuKeys, menuSchema } from '../../../protocol/menus.js';
import { describeUpload } from '../../store/prompts.js';
import { RefusedError } from '../../util/errors.js';
import { bakery, chain, leaf, plainXml } from '../testing/samples.js';
import { readMenuFile } from './read.js';
import { writeMenuFile } from './write.js';

const seeded = { seed: 6, numRuns: 200 };
const read = (file: string | object, encoding?: string) =>
  readMenuFile(
    file instanceof Uint8Array ? file : Buffer.from(typeof file === 'string' ? file : JSON.stringify(file)),
    encoding,
  );
const [json, xml] = [JSON.stringify(bakery, null, 1), plainXml(bakery)];
const declared = (encoding: string, text = xml) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;

test('the plain form gets ids from its names, and keys by position', async () => {
  const { menu, problems } = await read(xml);
  expect(problems).toEqual([]);
  expect(menu).toMatchObject({ name: 'Bäckerei Müller', pool: 'default', root: { id: 'backerei-muller' } });
  expect(nodesOf(menu.root).map(({ message }) => message)).toContain('Say bread & rolls, or say cakes.');
  expect(choicesOf(menu, menu.root).map(({ node, key, words }) => [node.id, key, words[0].text])).toEqual([
    ['orders', '1', 'Orders'],
    ['hours', '2', 'hours'],
  ]);
});

test('keys that are given come first, and the others fill the gaps', async () => {
  const fields = [{}, { key: 1 }, {}, { instruction: '9' }, { key: null, instruction: 'secret' }];
  const { menu } = await read(
    leaf('Top', { keys: { main: '2' }, children: fields.map((own) => leaf('Twin', own)) }),
  );
  const choices = choicesOf(menu, menu.root);
  expect(choices.map(({ key }) => key)).toEqual(['4', '1', '3', '9', undefined]);
  expect(new Set(choices.map(({ node }) => node.id)).size).toBe(5);
});

test.each(
  Object.entries({
    JSON: json,
    'JSON in UTF-16 with no mark': iconv.encode(json, 'utf-16be'),
    'JSON in windows-1252': iconv.encode(json, 'windows-1252'),
    'JSON converted from XML': { node: { ...bakery, children: { node: bakery.children } } },
    'JSON with a root': { name: bakery.name, root: bakery },
    'a byte-order mark and CRLF': `\uFEFF${declared('utf-8').replaceAll('\n', '\r\n')}`,
    'UTF-16 that still says UTF-8': iconv.encode(declared('utf-8'), 'utf-16'),
    'UTF-8 that says UTF-16': declared('utf-16'),
    'windows-1252 that says ISO-8859-1': iconv.encode(declared('ISO-8859-1'), 'windows-1252'),
    'windows-1252 that says UTF-8': iconv.encode(declared('UTF-8'), 'windows-1252'),
    'a declared Mac code page': iconv.encode(declared('macintosh'), 'macintosh'),
    'capitals and namespaces': xml
      .replace(/(?<=<\/?)[a-z]/g, (first) => first.toUpperCase())
      .replace('<Node>', '<Node xmlns="urn:x" xmlns:xsi="urn:y">'),
    'a DOCTYPE, comments, CDATA and references': `<!DOCTYPE node SYSTEM "menu.dtd"><!-- <node> -->${xml}`
      .replace('bread &amp; rolls', 'bread <![CDATA[& rolls]]>')
      .replace('é', '&#xE9;'),
    'padded values': xml.replace(/>([^<\n]+)</g, '>\n    $1\n  <'),
  }),
)('%s gives the same menu', async (_name, file) => {
  expect(await read(file)).toEqual(await read(xml));
});

test('a code page that cannot be guessed can be named', async () => {
  const file = iconv.encode(JSON.stringify(leaf('Győr')), 'windows-1250');
  expect((await read(file, 'windows-1250')).menu.name).toBe('Győr');
});

test.each([
  ['', /is empty/],
  ['name;message', /neither JSON nor XML/],
  [Buffer.alloc(200, 1), /neither JSON nor XML/],
  [iconv.encode(JSON.stringify(leaf('Top', { name: '뽄앤낢 멈잉' })), 'cp949'), /Line 1 is not UTF-8/],
  ['[1, 2]', /holds no menu/],
  ['{\n"name": "Shop",\n}', /JSON cannot be read at line 3/],
  ['<node>\n<name>A & B</name></node>', /line 2: write "&" as "&amp;"/],
  ['<node>\n\n<name>A</message></node>', /line 3: the closing tag does not match/],
  [xml.slice(0, -20), /ends before its last closing tag/],
  [xml + xml, /second top element/],
  ['<node>\n<name>Caf\uFFFD</name></node>', /Line 2 has a letter that was lost/],
  [
    '<!DOCTYPE node [<!ENTITY shop SYSTEM "shop.txt">]><node><name>&shop;</name></node>',
    /"&shop;" is not expanded/,
  ],
  ['<!DOCTYPE node [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><node name="&b;"/>', /"&b;" is not expanded/],
  ['<node><name>&constructor;</name></node>', /is not expanded/],
])('what is no menu is refused with the cause: %#', async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

test('faulty fields are all reported, each with its node', async () => {
  const { problems } = await read(
    leaf('Top', {
      limits: { callsAtOnce: 0 },
      children: [
        { mesage: 'Hello' },
        leaf('Key', { key: 'A', message: 'x'.repeat(2001) }),
        leaf('Call', { action: { type: 'call', number: 'sip:x@y' } }),
        'Sales',
      ],
    }),
  );
  expect(problems.map(({ name, path, message }) => `${name} ${path} ${message}`)).toEqual([
    'child 1 of Top name is missing',
    'child 1 of Top  has the unknown field "mesage"',
    'Key message must have 2000 characters at most',
    'Key key must be one of 0 to 9, * and #',
    'Call action.number must be a phone number',
    'Top children entry 4 is no node with a name and a message',
    'undefined limits.callsAtOnce must be 1 or more',
  ]);
});

describe('a tree past its bounds', () => {
  const family = (name: string, count: number, child: (name: string) => object) =>
    leaf(name, {
      instruction: 'next',
      children: Array.from({ length: count }, (_, index) => child(`${name}.${index + 1}`)),
    });
  const full = (name: string, levels: number): object =>
    family(name, levels > 1 ? 11 : 0, (child) => full(child, levels - 1));

  test.each([
    [chain(13), 'Level 12', /12 levels/],
    [family('Wide', 31, (name) => family(name, 0, leaf)), 'Wide', /there are 31, and a node may have 30/],
    [full('N', 4), 'N.8.6', /past the 1000 nodes/],
  ])('is reported at the node that passes them: %#', async (tree, name, message) => {
    for (const file of [tree, plainXml(tree)])
      expect((await read(file)).problems).toMatchObject([{ name, message: expect.stringMatching(message) }]);
  });

  test('is read no further than need be', async () => {
    expect((await read(chain(12))).problems).toEqual([]);
    const deep = '{"name":"Deep","children":['.repeat(50_000) + ']}'.repeat(50_000);
    expect((await read(deep)).problems).toMatchObject([{ name: 'Deep', path: 'children' }]);
    // None of these is complete, so a parser that had gone on to the end would say that instead.
    await expect(read('<node><name>Deep</name><children>'.repeat(100_000))).rejects.toThrow(
      /12 levels, under the node "Deep"/,
    );
    await expect(read(`<node name="Wide"><children>${'<node/>'.repeat(500_000)}`)).rejects.toThrow(
      /1000 nodes, under the node "Wide"/,
    );
    await expect(read(Buffer.from('{é\n'.repeat(300_000), 'latin1'))).rejects.toThrow(/over 250,000 lines/);
    await expect(read('['.repeat(3_000_000))).rejects.toThrow(/far more than the 1000 nodes/);
    await expect(read(leaf('Long', { message: 'x'.repeat(4_100_000) }))).rejects.toThrow(/more text than/);
  });
});

test('any menu comes back whole from either export', async () => {
  const chars = fc.constantFrom(...'aZ7 <>&"\'#*;]/\\éő漢😀');
  const line = fc.string({ unit: chars, minLength: 1, maxLength: 12 }).filter((text) => text === text.trim());
  const sound = Int16Array.from([0, 1, -1, 32767, -32768, 12345, -12345, 2]);
  const audio = new Map([[describeUpload(sound).id, sound]]);
  const prompt = {
    message: fc.array(line, { maxLength: 3 }).map((lines) => lines.join('\n')),
    audio: fc.constantFrom(...audio.keys()),
  };
  const end = fc.constantFrom(
    { type: 'hang-up' },
    { type: 'call', number: '0036', ringSeconds: 7 },
    { type: 'group', group: '007' },
    { type: 'voice-message', maxSeconds: 9 },
  );
  const key = fc.constantFrom(...menuKeys);
  const node = (levels: number): fc.Arbitrary<object> =>
    fc.record(
      {
        id: fc.uuid(),
        name: line,
        ...prompt,
        words: fc.array(fc.record({ text: line, soundsLike: line }, { requiredKeys: ['text'] }), {
          maxLength: 3,
        }),
        key: fc.option(key),
        action: fc.oneof(end, fc.constant({ type: 'back' })),
        children: levels > 1 ? fc.array(node(levels - 1), { maxLength: 3 }) : fc.constant([]),
      },
      { requiredKeys: ['id', 'name', 'children'] },
    );
  const menus = fc.record({
    name: line,
    root: node(3).filter((root) =>
      ((ids) => new Set(ids).size === ids.length)(nodesOf(root as never).map(({ id }) => id)),
    ),
    allowedNumbers: fc.subarray(['1XX', '+3630.', '007']),
    limits: fc.record({ callsAtOnce: fc.integer({ min: 1, max: 99 }) }),
    keys: fc.record({ again: key }),
    wayOut: fc.record({ ...prompt, action: end }),
    phrases: fc.record({ miss: fc.constant(''), choice: line }),
  });
  await fc.assert(
    fc.asyncProperty(menus, fc.constantFrom(...menuFormats), async (fields, format) => {
      const menu = menuSchema.omit({ id: true }).parse(fields);
      expect(await read(writeMenuFile(menu, audio, format))).toEqual({ menu, enclosed: audio, problems: [] });
    }),
    seeded,
  );
});

describe('damaged input gives a sound menu, its faults, or a refusal', () => {
  async function survives(file: string | object) {
    const result = await read(file).catch((error) => expect(error).toBeInstanceOf(RefusedError));
    if (result && 'menu' in result && result.problems.length === 0)
      menuSchema.omit({ id: true }).parse(result.menu);
  }

  test('with bytes changed, added or lost', async () => {
    const { menu } = await read(json);
    const files = [json, xml, ...menuFormats.map((format) => writeMenuFile(menu, new Map(), format))];
    const pieces = fc.oneof(
      fc.uint8Array({ maxLength: 3 }),
      fc
        .constantFrom(
          ...'< > </ & &# <![CDATA[ <!-- <!DOCTYPE <? " \\ { [ , : <node> <name/> __proto__'.split(' '),
        )
        .map((text) => Buffer.from(text)),
    );
    const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(20), pieces), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...files),
        fc.constantFrom('utf-8', 'utf-16', 'windows-1252'),
        cuts,
        (text, encoding, cuts) => {
          let file = iconv.encode(text, encoding);
          for (const [place, lost, added] of cuts) {
            const at = place % file.length;
            file = Buffer.concat([file.subarray(0, at), added, file.subarray(at + lost)]);
          }
          return survives(file);
        },
      ),
      { ...seeded, numRuns: 1000 },
    );
  });

  test('with any value in any field', async () => {
    const names =
      'id name message instruction words soundsLike text key action type audio children node root settings uploads wav wayOut limits keys phrases allowedNumbers __proto__ constructor';
    const anything = fc.anything({
      key: fc.constantFrom(...names.split(' ')),
      maxDepth: 4,
      values: [fc.constantFrom('', 'call', '*', null, true, 2, -1.5), fc.string()],
    });
    const fields = fc.dictionary(fc.constantFrom(...names.split(' ')), anything, { maxKeys: 3 });
    await fc.assert(
      fc.asyncProperty(fields, fields, (top, child) =>
        survives({ ...leaf('Top', { children: [leaf('Child', child)] }), ...top }),
      ),
      { ...seeded, numRuns: 1000 },
    );
  });
});
