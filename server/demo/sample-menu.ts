import type { Group } from '../../protocol/groups.js';
import { menuSettingsSchema, type Menu, type MenuNode } from '../../protocol/menus.js';
import { echoNumber, softphoneNumber, tabNumbers } from './directory.js';

/** The space keeps it apart from the id of every stored menu, group and pool. */
const id = 'practice sample';

function node(name: string, word: string, message: string, rest: Partial<MenuNode> = {}): MenuNode {
  return { id: word, name, message, words: [{ text: word }], children: [], ...rest };
}

export const sampleGroup: Group = {
  id,
  name: 'Every practice phone',
  numbers: [softphoneNumber, ...tabNumbers],
  strategy: 'together',
  ringSeconds: 20,
};

/** It shows each kind of node once. */
export const sampleMenu: Menu = {
  ...menuSettingsSchema.parse({ name: 'Sample menu', limits: { callsPerHourPerAddress: 1000 } }),
  id,
  pool: id,
  root: node(
    'Main menu',
    'main',
    'Welcome to the sample menu. Say sales, or press 1. Say support, or press 2. Say operator, or press 0.',
    {
      children: [
        node('Sales', 'sales', 'Ringdown is free, so there is nothing to sell. Say again, or say main.'),
        node('Support', 'support', 'Say echo to hear yourself, message to leave one, or back.', {
          children: [
            node('Echo', 'echo', 'You will now hear yourself.', {
              action: { type: 'call', number: echoNumber, ringSeconds: 10 },
            }),
            node('A message', 'message', 'Speak after the tone, then hang up.', {
              action: { type: 'voice-message', maxSeconds: 60 },
            }),
            node('Going back', 'back', '', { action: { type: 'back' } }),
          ],
        }),
        node('The operator', 'operator', 'Ringing every other practice phone.', {
          key: '0',
          action: { type: 'group', group: id },
        }),
        node('Hanging up', 'goodbye', 'Goodbye.', { key: '9', action: { type: 'hang-up' } }),
      ],
    },
  ),
};
