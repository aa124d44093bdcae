/** One small menu, in the plain nested form. */
export const bakery = {
  name: 'Bäckerei Müller',
  message: 'Welcome to the café. Say orders, or say hours.',
  instruction: 'main',
  children: [
    {
      name: 'Orders',
      message: 'Say bread & rolls, or say cakes.',
      instruction: 'Orders',
      children: [
        { name: 'Bread', message: 'It is baked at four.', instruction: 'bread', children: [] },
        { name: 'Cakes', message: 'Crème brûlée is on “offer”.', instruction: 'cakes' },
      ],
    },
    { name: 'Hours', message: 'We open at six.', instruction: 'hours', children: [] },
  ],
};

export function plainXml({ name, message, instruction, children }: any): string {
  const below = children ? `<children>\n${children.map(plainXml).join('')}</children>` : '';
  const text = message.replaceAll('&', '&amp;');
  return `<node>\n<name>${name}</name>\n<message>${text}</message>\n<instruction>${instruction}</instruction>${below}</node>\n`;
}

export const leaf = (name: string, fields = {}) => ({ name, message: `This is ${name}.`, ...fields });

/** Each level has one node, named "Level 1" and so on. */
export function chain(levels: number) {
  let node: object | undefined;
  for (let level = levels; level > 0; level--)
    node = leaf(`Level ${level}`, { instruction: 'next', children: node ? [node] : [] });
  return node;
}
