import { runCommand } from './cli/commands.js';
import { ConflictError, NotFoundError, SettingError } from './util/errors.js';

try {
  await runCommand(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof SettingError || error instanceof ConflictError || error instanceof NotFoundError))
    throw error;
  console.error(`ringdown: ${error.message}`);
  process.exit(1);
}
