import { newAccountSchema } from '../../protocol/accounts.js';
import { audit, commandLine } from '../admin/audit.js';
import { flagOf } from '../config.js';
import { NotFoundError, SettingError } from '../util/errors.js';
import { printTable, programName, withStore, type Command } from './command.js';
import { readPassword } from './password.js';

const add: Command = {
  name: 'accounts add',
  summary: 'Add a SIP account. A running gateway starts to use it at once.',
  flags: {
    username: { value: 'NAME', description: 'the extension or user (required)' },
    domain: { value: 'HOST[:PORT]', description: 'the PBX (required)' },
    password: { value: 'TEXT', description: 'asked for, or read from standard input, if left out' },
    'auth-username': { value: 'NAME', description: 'if the PBX authenticates another name' },
    'display-name': { value: 'TEXT', description: 'the name that a callee sees' },
    transport: { value: 'udp|tcp|tls', description: 'default udp' },
    proxy: { value: 'HOST[:PORT]', description: 'an outbound proxy' },
    register: { value: 'always|leased|never', description: 'default always' },
    'register-seconds': { value: 'N', description: 'the time to ask for, default 300' },
    pool: { value: 'ID', description: 'default "default"' },
    codec: { value: 'PCMU|PCMA|opus', description: 'default PCMU' },
    dtmf: { value: 'auto|info', description: 'default auto' },
    srtp: { description: 'require SDES-SRTP' },
    'max-calls': { value: 'N', description: 'above 1, a trunk for that many outgoing calls at once' },
    reserved: { description: 'only for a visitor whose token names it' },
    menu: { value: 'ID', description: 'the menu that answers its calls; it is then never leased' },
    'hold-music': { value: 'pbx|gateway', description: 'default pbx' },
  },
  async run({ config, flags }) {
    const given = Object.fromEntries(
      Object.keys(newAccountSchema.shape).map((key) => [key, flags[flagOf(key)]]),
    );
    const registerSeconds = given.registerSeconds && Number(given.registerSeconds);
    const maxCalls = given.maxCalls && Number(given.maxCalls);
    const parse = (password: unknown) => {
      const { data, error } = newAccountSchema.safeParse({ ...given, registerSeconds, maxCalls, password });
      if (data) return data;
      const key = String(error.issues[0]?.path[0]);
      throw new SettingError(
        `--${flagOf(key)}: ${(key === 'password' ? password : given[key]) === undefined ? 'is required' : error.issues[0]?.message}.`,
      );
    };
    const { username } = parse('');
    const account = parse(flags.password ?? (await readPassword(`Password for ${username}: `)));

    await withStore(config, async (store) => {
      const { id } = await store.accounts.add(account);
      await audit(store, commandLine, 'Add an account', `${username} at ${account.domain}`);
      console.log(`Added ${username} at ${account.domain} (id ${id}).`);
      const sites = (await store.sites.all()).filter(({ pool }) => pool === account.pool);
      const mayDial = sites.some(
        (site) => site.allowedNumbers.length + Object.keys(site.destinations).length > 0,
      );
      if (!mayDial && !account.menu) {
        console.log(
          `Visitors may dial nothing on it yet. To allow 100 to 199: ${programName} sites allow 1XX`,
        );
      }
    });
  },
};

const list: Command = {
  name: 'accounts list',
  summary: 'List the stored accounts.',
  run: ({ config }) =>
    withStore(config, async (store) => {
      const accounts = await store.accounts.all();
      const place = config.databaseUrl ? 'the PostgreSQL database' : config.dataDir;
      if (accounts.length === 0) return console.log(`There are no accounts in ${place}.`);
      const columns = ['id', 'username', 'domain', 'transport', 'register', 'pool'] as const;
      printTable([
        columns.map((name) => name.toUpperCase()),
        ...accounts.map((row) => columns.map((name) => row[name])),
      ]);
    }),
};

const remove: Command = {
  name: 'accounts remove',
  operands: 'ID|USERNAME…',
  summary: 'Remove accounts. A live call on one goes on to its end.',
  run: ({ config, operands }) =>
    withStore(config, async (store) => {
      const accounts = await store.accounts.all();
      const chosen = operands.map((name) => {
        const [account, twin] = accounts.filter(({ id, username }) => id === name || username === name);
        if (!account) throw new NotFoundError(`There is no account ${name}.`);
        if (twin)
          throw new SettingError(`Several accounts are called ${name}. Give the id from "accounts list".`);
        return account;
      });
      for (const { id, username, domain } of new Set(chosen)) {
        await store.accounts.remove(id);
        await audit(store, commandLine, 'Delete an account', `${username} at ${domain}`);
        console.log(`Removed ${username} at ${domain}.`);
      }
    }),
};

export const accountCommands = [add, list, remove];
