import { ArrowDown, ArrowUp, Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { choicesOf, nodesOf, pathTo, repromptOf } from '../../../../protocol/menu-tree.js';
import { menuBounds, menuKeys, type Menu, type MenuKey, type MenuNode } from '../../../../protocol/menus.js';
import { Button, IconButton } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { counted } from '../../ui/format.js';
import { Panel } from '../../ui/page.js';
import { ActionFields } from './action-fields.js';
import { fieldsOf, nameOf, newNode, placed, withNode, without } from './edits.js';
import { PlayButton } from './play-button.js';
import { PromptFields } from './prompt-fields.js';
import { WordFields } from './word-fields.js';

interface Props {
  menu: Menu;
  node: MenuNode;
  onChange: (root: MenuNode) => void;
  onSelect: (id: string) => void;
}

/** Where a node is among its siblings, and the key that chooses it. */
function PlaceFields({ menu, node, parent, onChange }: Props & { parent: MenuNode }): ReactNode {
  const { root } = menu;
  const unkeyed = withNode(parent, { ...node, key: undefined });
  const automatic = choicesOf(menu, unkeyed).find((choice) => choice.node.id === node.id)?.key;
  const homes = nodesOf(without(root, node.id)).filter(({ id, action }) => !action || id === parent.id);
  return (
    <div className="columns small">
      <SelectField<MenuKey | 'auto' | 'none'>
        label="Key"
        name={`nodes.${node.id}.key`}
        options={[
          ['auto', `By position (${automatic ?? 'none left'})`],
          ...menuKeys.map((key): [MenuKey, string] => [key, key]),
          ['none', 'None'],
        ]}
        value={node.key === null ? 'none' : (node.key ?? 'auto')}
        onChange={(key) =>
          onChange(withNode(root, { ...node, key: key === 'auto' ? undefined : key === 'none' ? null : key }))
        }
      />
      <SelectField
        label="Offered by"
        name="parent"
        options={homes.map((home): [string, string] => [home.id, nameOf(home)])}
        value={parent.id}
        onChange={(id) => onChange(placed(root, node, id))}
      />
    </div>
  );
}

function Moves({
  menu: { root },
  node,
  parent,
  onChange,
  onSelect,
}: Props & { parent: MenuNode }): ReactNode {
  const { tell } = useFeedback();
  const index = parent.children.indexOf(node);
  const moveTo = (place: number) => onChange(placed(root, node, parent.id, place));
  const remove = () => {
    onChange(without(root, node.id));
    onSelect(parent.id);
    tell(`Removed ${counted(nodesOf(node).length, 'node')}. Nothing is lost until you save.`);
  };
  return (
    <>
      <IconButton label="Move up" icon={ArrowUp} busy={index === 0} onClick={() => moveTo(index - 1)} />
      <IconButton
        label="Move down"
        icon={ArrowDown}
        busy={index === parent.children.length - 1}
        onClick={() => moveTo(index + 1)}
      />
      <IconButton label="Remove this node" icon={Trash2} onClick={remove} />
    </>
  );
}

export function NodePanel(props: Props): ReactNode {
  const { menu, node, onChange, onSelect } = props;
  const { root } = menu;
  const path = pathTo(root, node.id);
  const parent = path.at(-2);
  const bind = fieldsOf({
    name: `nodes.${node.id}`,
    value: node,
    onChange: (changed) => onChange(withNode(root, changed)),
  });
  const hasRoom = path.length < menuBounds.levels && node.children.length < menuBounds.children;
  const addChild = () => {
    const child = newNode(root);
    onChange(placed(root, child, node.id));
    onSelect(child.id);
  };
  return (
    <Panel
      title={nameOf(node)}
      about={parent ? undefined : 'Every call starts here.'}
      actions={parent && <Moves {...props} parent={parent} />}
    >
      <TextField label="Name" autoFocus={node.name === ''} {...bind('name')} />
      <PromptFields message={bind('message')} audio={bind('audio')} />
      {parent && (
        <>
          <WordFields {...bind('words')} />
          <PlaceFields {...props} parent={parent} />
        </>
      )}
      {node.children.length === 0 && <ActionFields {...bind('action')} except={parent ? [] : ['back']} />}
      {!node.action && (
        <div className="row">
          <Button icon={Plus} busy={!hasRoom} onClick={addChild}>
            Add a choice
          </Button>
          {node.children.length > 0 && (
            <PlayButton label="Listen to the re-prompt" message={repromptOf(menu, node).join(' ')} />
          )}
        </div>
      )}
    </Panel>
  );
}
