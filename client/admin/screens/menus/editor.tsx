import { useState, type ReactNode } from 'react';
import { nodesOf } from '../../../../protocol/menu-tree.js';
import type { Menu } from '../../../../protocol/menus.js';
import { request } from '../../api/client.js';
import { useApi, useChange } from '../../api/queries.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { Segments } from '../../ui/filters.js';
import { filledLines } from '../../ui/format.js';
import { SavingForm } from '../../ui/saving-form.js';
import { mapNodes } from './edits.js';
import { NodePanel } from './node-panel.js';
import { ProblemList, problemsOf } from './problem-list.js';
import { MenuSettings } from './settings.js';
import { TreeView } from './tree-view.js';

/** The tree and the settings are one draft, since a key or a phrase can be wrong only in view of the other. */
export function MenuEditor({ saved }: { saved: Menu }): ReactNode {
  const { tell } = useFeedback();
  const draft = useDraft(saved);
  const { values: menu, bind } = draft;
  const [tab, setTab] = useState<'tree' | 'settings'>('tree');
  const [selected, setSelected] = useState<string>();
  const node = nodesOf(menu.root).find(({ id }) => id === selected) ?? menu.root;
  const calls = useApi('getOverview', {}).data?.calls.filter((call) => call.menu?.id === menu.id) ?? [];
  const open = (id?: string) => {
    setTab(id ? 'tree' : 'settings');
    if (id) setSelected(id);
  };
  const submit = useChange(
    async () => {
      // Blank rows go from the draft too, so that a problem's position is that of its row.
      const root = mapNodes(menu.root, (each) => ({
        ...each,
        words: each.words.filter(({ text, soundsLike }) => text.trim() || soundsLike),
      }));
      bind('root').onChange(root);
      const body = new Blob([
        JSON.stringify({ ...menu, root, allowedNumbers: filledLines(menu.allowedNumbers) }),
      ]);
      return request('replaceMenu', { id: menu.id, body }).catch((error: unknown) => {
        const [first] = problemsOf(error);
        if (first) open(first.node);
        throw error;
      });
    },
    () => {
      draft.reset();
      tell('Saved');
    },
  );
  const problems = problemsOf(submit.error);
  return (
    <SavingForm draft={draft} submit={submit}>
      <div className="row">
        <Segments
          label="Part of the menu"
          options={{ tree: 'Tree', settings: 'Settings' }}
          value={tab}
          onChange={setTab}
        />
      </div>
      <ProblemList problems={problems} onOpen={open} />
      {tab === 'tree' ? (
        <div className="menu-editor">
          <TreeView
            menu={menu}
            selected={node.id}
            onSelect={setSelected}
            calls={calls}
            faulty={new Set(problems.map((problem) => problem.node))}
          />
          <NodePanel
            key={node.id}
            menu={menu}
            node={node}
            onChange={bind('root').onChange}
            onSelect={setSelected}
          />
        </div>
      ) : (
        <MenuSettings draft={draft} />
      )}
    </SavingForm>
  );
}
