import { expect, test } from 'vitest';
import { newAccountSchema, type Account } from '../../../protocol/accounts.js';
import { parseTable } from '../table/parse.js';
import { readEntries } from './entries.js';
import { knownHeadings } from './headings.js';
import { planImport } from './plan.js';

async function read(text: string, domain?: string) {
  const { rows } = await parseTable(Buffer.from(text), { headings: knownHeadings });
  return readEntries(rows, domain);
}

const desk = { username: '0311', password: '0042', domain: 'pbx.test', displayName: 'Front Désk' };

test.each([
  ['our own names', 'username,password,domain,displayName\n0311,0042,pbx.test,Front Désk'],
  ['other words', 'Name;SIP-Server;Ext. (required);Notes;SECRET \nFront Désk;PBX.test;0311;;0042'],
  ['German words', 'Nebenstelle;Passwort;Server;Anzeigename\n0311;0042;pbx.test;Front Désk'],
  ['a title', 'Lines, all\nUser,admin\n\nLogin,,Place,\nuser,pass,host,name\n0311,0042,pbx.test,Front Désk'],
  ['no headings', '0311,0042,pbx.test,Front Désk'],
  ['a title and no headings', 'Our lines, all\n0311,0042,pbx.test,Front Désk'],
  ['SIP addresses', 'SIP URI,password,name\nsip:0311@pbx.test,0042,Front Désk'],
  ['pasted text', 'user,pass,host,name\n \u202a\'0311\u202c,0042,sip:pbx.test," Front\nDe\u0301sk\0"'],
])('a file with %s gives the same account', async (_, text) => {
  expect(await read(text)).toEqual({ entries: [{ line: expect.any(Number), fields: desk }], skipped: [] });
});

test("FreePBX's export has the password in `secret`, and its host and port are the phone's", async () => {
  const { entries, skipped } = await read(
    `extension,password,name,id,tech,devicetype,user,host,port,outbound_proxy,secret,transport
0311,,Front Désk,0311,sip,fixed,0311,dynamic,5160,,0042,"udp,tcp,tls"
312,,Hall,312,pjsip,fixed,312,,,,abc,0.0.0.0-tls
313,,Fax,313,iax2,fixed,313,dynamic,4569,,def,`,
    'pbx.test',
  );
  expect(entries[0]?.fields).toEqual(desk);
  expect(entries[1]?.fields.transport).toBe('tls');
  expect(skipped).toEqual([{ line: 4, reason: 'It is not a SIP extension.' }]);
});

test("3CX's export has its own name for the digest, and two for the display", async () => {
  const text = `Number,FirstName,LastName,EmailAddress,MobileNumber,AuthID,AuthPassword,PIN,SIPID
0311,Front,Désk,,,x7Kq,0042,9999,desk`;
  expect((await read(text, 'pbx.test')).entries[0]?.fields).toEqual({ ...desk, authUsername: 'x7Kq' });
  await expect(read(text)).rejects.toThrow('does not name the PBX');
});

test('further columns set further fields', async () => {
  const { entries } = await read(
    'user,pass,host,port,transport,pool,register,max calls,srtp,codec\n1,a,pbx,5071,TLS,shop,No,4,yes,pcma',
  );
  expect(entries[0]?.fields).toEqual({
    ...{ username: '1', password: 'a', domain: 'pbx:5071', transport: 'tls', pool: 'shop' },
    ...{ register: 'never', maxCalls: 4, srtp: true, codec: 'PCMA' },
  });
});

test.each([' both ', "'0042", 'e\u0301', '=1+1', 'a"b', '12e45', '1.50', '#hash'])(
  'the password %j is kept exactly',
  async (password) => {
    const { entries } = await read(`user,pass,host\n311,${password},pbx.test`);
    expect(entries[0]?.fields.password).toBe(password);
  },
);

test('each bad row is skipped with its line and cause, and none is quoted', async () => {
  const { entries, skipped } = await read(`user,pass,host,name
311,hush,pbx.test,
,hush,pbx.test,
313,hush,,
314,pbx.test,hush hush,
315,hush,hush,pbx.test
316,hush,pbx.test,Hall,left
4.41632E+11,hush,pbx.test,
318,1.23457E+19,pbx.test,
319,"hush,pbx.test,
311,hush,PBX.test,
321,******,pbx.test,
user,pass,host,name
322,hush,pbx.test,`);
  expect(entries.map(({ line }) => line)).toEqual([2, 14]);
  const causes = ['no username', 'no PBX', 'domain is not usable', 'do not fit', 'do not fit'];
  causes.push('username was rounded', 'password was rounded', 'not closed', 'duplicate of line 2', 'masked');
  expect(skipped).toEqual(
    causes.map((cause, index) => ({ line: index + 3, reason: expect.stringContaining(cause) })),
  );
  expect(JSON.stringify(skipped)).not.toMatch(/hush|23457/);
});

test('with a domain for the whole file, two columns are enough', async () => {
  const { entries, skipped } = await read('Mellék,Jelszó\n311,a\n312,b', 'pbx.test');
  expect(entries.map(({ fields }) => fields.username)).toEqual(['311', '312']);
  expect(skipped).toEqual([{ line: 1, reason: expect.stringContaining('looks like headings') }]);
});

test.each([
  ['user,pass,host', 'no rows below'],
  ['pass,host\na,pbx.test', 'none such as "username"'],
  ['user,password,Password\n1,a,b', 'columns 2 and 3 have the same heading'],
  ['pbx.test,311,a', 'not in that order'],
  ['Dear all\nthe lines are ready', 'No row has headings'],
  [`user,pass\n${'1,a\n'.repeat(10_001)}`, 'more than 10,000 rows'],
])('refusal %#', async (text, cause) => {
  await expect(read(text, 'pbx.test')).rejects.toThrow(cause);
});

test('a stored account changes only in the columns that the file has', async () => {
  const stored = (username: string): Account => ({
    ...newAccountSchema.parse({ ...desk, username, pool: 'shop', codec: 'opus', proxy: 'edge.test' }),
    id: `id-${username}`,
  });
  const { entries } = await read(
    'user,pass,name,codec\n1,0042,Front Désk,\n2,new,Front Désk,\n3,,,PCMA\n4,a,,\n5,,,',
    'pbx.test',
  );
  const { steps, skipped } = planImport(entries, ['1', '2', '3'].map(stored), 'fresh');
  expect(steps.map(({ action, account }) => [action, account])).toEqual([
    ['unchanged', stored('1')],
    ['change', { ...stored('2'), password: 'new' }],
    ['change', { ...stored('3'), displayName: undefined, codec: 'PCMA' }],
    ['add', newAccountSchema.parse({ username: '4', password: 'a', domain: 'pbx.test', pool: 'fresh' })],
  ]);
  expect(skipped).toEqual([{ line: 6, reason: 'It has no password.' }]);
});
