import { Access } from '../admin/access.js';
import { audit, commandLine } from '../admin/audit.js';
import { systemClock } from '../util/clock.js';
import { gatewayUrl, withStore, type Command } from './command.js';

export const resetPassword: Command = {
  name: 'admin reset-password',
  summary: "Remove the console's password, sign everyone out, and print a one-time link to set a new one.",
  run: ({ config }) =>
    withStore(config, async (store) => {
      const code = await new Access(store, { clock: systemClock }).reset();
      await audit(store, commandLine, "Reset the console's password");
      console.log(
        `Set the admin password with this link, which works once:\n  ${gatewayUrl(config)}admin#setup=${code}`,
      );
      console.log('Behind a reverse proxy, put your own https:// address in front of /admin.');
    }),
};
