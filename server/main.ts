import { runCommand } from './cli/commands.js';
import { ConflictError, messageOf, NotFoundError, RefusedError, SettingError } from './util/errors.js';

try {
  await runCommand(process.argv.slice(2));
} catch (error) {
  const usersFaults = [SettingError, ConflictError, NotFoundError, RefusedError];
  if (!usersFaults.some((kind) => error instanceof kind)) throw error;
  console.error(`ringdown: ${messageOf(error)}`);
  process.exit(1);
}
