/** Imports long lists into a real gateway while it speaks to a contact, whose packets are timed. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Gateway, gatewayPortCount } from '../../e2e/lab/gateway.js';
import { Kamailio } from '../../e2e/lab/kamailio.js';
import { takePorts } from '../../e2e/lab/ports.js';
import { findProgram } from '../../e2e/lab/program.js';
import { Sipp } from '../../e2e/lab/sipp.js';
import { until } from '../../e2e/lab/wait.js';
import { printTable } from '../../server/cli/command.js';
import { workbook } from '../../server/import/testing/workbook.js';

const rowCount = 100_000;
const rows = Array.from({ length: rowCount }, (_, row) => ({
  national: String(2_022_000_000 + 37 * row),
  message: `Hello, order ${row} is ready at the front desk.`,
}));
const files: Record<string, () => string | Buffer> = {
  'number;message': () => rows.map(({ national, message }) => `+1${national};${message}`).join('\n'),
  'headings, quotes, national numbers': () =>
    [
      'Phone,Message',
      ...rows.map(({ national, message }) => `(${national.slice(0, 3)}) ${national.slice(3)},"${message}"`),
    ].join('\r\n'),
  xlsx: () =>
    workbook({
      List: [['Phone', 'Message'], ...rows.map(({ national, message }) => [{ value: national }, message])],
    }),
};

async function upload(gateway: Gateway, id: string, body: string | Buffer): Promise<number> {
  const options = { method: 'POST', headers: { Authorization: `Bearer ${gateway.token}` }, body };
  const answer = await (await fetch(`${gateway.url}/api/v1/campaigns/${id}/contacts`, options)).json();
  return answer.imported;
}

const addCampaign = async (gateway: Gateway): Promise<string> =>
  (
    await gateway.api('POST', '/campaigns', {
      name: 'Bench',
      mode: 'message',
      country: 'US',
      callingHours: null,
    })
  ).id;

/** A robot's audio is made in the process that also imports, so no kind of call feels an import more. */
async function startCall(gateway: Gateway, pbx: Kamailio, contact: Sipp): Promise<number[]> {
  const arrivals: number[] = [];
  contact.rtp['socket'].on('message', () => arrivals.push(performance.now()));
  const account = { username: '8001', password: pbx.passwordOf('8001'), domain: pbx.domain };
  await gateway.registration(await gateway.addAccount(account), 'registered');
  await pbx.route(contact.number, contact.port);
  await contact.start((script) => script.answer().accept('BYE'));
  const id = await addCampaign(gateway);
  await upload(gateway, id, `${contact.number};${'This message goes on for a long time. '.repeat(50)}`);
  await gateway.api('POST', `/campaigns/${id}/start`);
  await until('the message to begin', () => arrivals.length > 100, 60_000);
  return arrivals;
}

/** Gives whether every row was imported, and the call lasted. */
export async function benchImport(): Promise<boolean> {
  if (!findProgram('kamailio') || !findProgram('sipp')) {
    console.error(
      'The import is measured during a call, which needs Kamailio and SIPp. "npm test" installs them.',
    );
    return false;
  }
  const bodies = Object.entries(files).map(([name, make]) => [name, make()] as const);
  const pbx = new Kamailio(takePorts(3));
  const gateway = new Gateway(takePorts(gatewayPortCount), { RINGDOWN_LOG_LEVEL: 'warn' });
  const contact = new Sipp({ number: '2001', tone: 0, proxy: pbx.domain });
  try {
    await Promise.all([pbx.start(), gateway.start()]);
    const arrivals = await startCall(gateway, pbx, contact);
    const table = [['FILE', 'IMPORTED', 'SECONDS', 'PACKETS OF THE CALL', 'LONGEST GAP']];
    const measure = async (name: string, work: () => Promise<number>): Promise<number> => {
      const [first, started] = [arrivals.length, performance.now()];
      const imported = await work();
      const ms = performance.now() - started;
      const times = [...arrivals.slice(first - 1), performance.now()];
      const gap = Math.max(...times.slice(1).map((time, index) => time - times[index]));
      const packets = `${arrivals.length - first} of ${Math.round(ms / 20)}`;
      table.push([name, String(imported), (ms / 1000).toFixed(1), packets, `${Math.round(gap)} ms`]);
      return imported;
    };
    await measure('none', () => sleep(5000, 0));
    let whole = true;
    for (const [name, body] of bodies) {
      const id = await addCampaign(gateway);
      if ((await measure(name, () => upload(gateway, id, body))) !== rowCount) whole = false;
    }
    console.log(
      `Importing ${rowCount.toLocaleString('en')} rows during a call, which sends a packet every 20 ms`,
    );
    printTable(table);
    return whole && performance.now() - (arrivals.at(-1) ?? 0) < 1000;
  } finally {
    await gateway.program?.kill();
    await Promise.allSettled([contact.stop(), pbx.stop()]);
  }
}
