import { parseArgs, type ParseArgsConfig } from 'node:util';
import { readConfig, readEnvFile, settings, type Flags } from '../config.js';
import { messageOf, SettingError } from '../util/errors.js';
import { version } from '../util/version.js';
import { accountCommands } from './accounts.js';
import { resetPassword } from './admin.js';
import { backupCommands } from './backup.js';
import { printTable, type Command } from './command.js';
import { copyToPostgres } from './copy.js';
import { dialCommands } from './dial/dial.js';
import { doctor } from './doctor.js';
import { health } from './health.js';
import { importCommand } from './import.js';
import { serve } from './serve.js';
import { siteCommands } from './sites.js';

const commands: Command[] = [
  serve,
  health,
  doctor,
  ...accountCommands,
  importCommand,
  ...siteCommands,
  ...dialCommands,
  resetPassword,
  copyToPostgres,
  ...backupCommands,
];

const usageOf = ({ name, operands = '' }: Command): string =>
  `Usage: ringdown ${name} [flags] ${operands}`.trimEnd();

function printHelp(command: Command | undefined): void {
  if (command && command !== serve) {
    console.log(`${usageOf(command)}\n\n${command.summary}\n`);
    const flags = Object.entries(command.flags ?? {});
    printTable(flags.map(([name, { value = '', description }]) => [`  --${name} ${value}`, description]));
    return console.log(`${flags.length > 0 ? '\n' : ''}It takes the settings that "ringdown --help" lists.`);
  }
  console.log('Usage: ringdown [command] [flags]\n\nCommands (each takes --help):');
  printTable(commands.map(({ name, operands = '', summary }) => [`  ${name} ${operands}`, summary]));
  console.log('\nSettings, as a flag, an environment variable or a line in .env:');
  printTable(settings.map(({ flag, variable, description }) => [`  --${flag}`, variable, description]));
}

function parse(args: string[], own: Command['flags'] = {}): { values: Flags; positionals: string[] } {
  const options: ParseArgsConfig['options'] = {
    help: { type: 'boolean', short: 'h' },
    version: { type: 'boolean' },
  };
  for (const { flag } of settings) options[flag] = { type: 'string' };
  for (const [name, { value }] of Object.entries(own)) options[name] = { type: value ? 'string' : 'boolean' };
  try {
    return parseArgs({ args, options, allowPositionals: true }) as { values: Flags; positionals: string[] };
  } catch (error) {
    const cause = messageOf(error)
      .replace(/\. To specify a positional.*/s, '.')
      .replaceAll('\n', ' ');
    throw new SettingError(`${cause} See "ringdown --help".`);
  }
}

export async function runCommand(args: string[]): Promise<void> {
  // Settings may come before the command, so its words are found with every command's flags known.
  const anyFlags = Object.fromEntries(commands.flatMap(({ flags = {} }) => Object.entries(flags)));
  const { positionals: words, values } = parse(args, anyFlags);
  const named = commands.find(({ name }) => `${words.join(' ')} `.startsWith(`${name} `));
  if (values.help || words[0] === 'help') return printHelp(named);
  if (values.version) return console.log(version);
  if (!named && words.length > 0) {
    const names = commands.map(({ name }) => name).join(', ');
    throw new SettingError(`"${words.slice(0, 2).join(' ')}" is no command. The commands are: ${names}.`);
  }
  const command = named ?? serve;
  const { values: flags } = parse(args, command.flags);
  const operands = words.slice(command.name.split(' ').length);
  if (operands.length > 0 !== Boolean(command.operands)) throw new SettingError(usageOf(command));
  await command.run({ config: readConfig(flags, process.env, readEnvFile('.env')), flags, operands });
}
