import { Download, Phone, Trash2, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import type { Menu } from '../../../../protocol/menus.js';
import { request } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { Page } from '../../ui/page.js';
import { deleted } from '../../ui/saving-form.js';
import { Loaded, Notice } from '../../ui/states.js';
import { MenuEditor } from './editor.js';
import { ExportDialog, ImportDialog } from './file-dialogs.js';
import { TestCallPanel, useMenuCall } from './test-call.js';

function OneMenu({ id }: { id: string }): ReactNode {
  const query = useApi('getMenu', { id });
  const menu = query.data;
  const { ask, tell } = useFeedback();
  const navigate = useNavigate();
  const call = useMenuCall(id);
  const [dialog, setDialog] = useState<'import' | 'export'>();
  /** A new editor, with no draft, for each file that has replaced the menu. */
  const [imports, setImports] = useState(0);
  const close = () => setDialog(undefined);
  const imported = ({ name }: Menu) => {
    close();
    setImports(imports + 1);
    tell(`Imported ${name}`);
  };
  const remove = ({ name }: Menu) =>
    ask({
      title: `Delete ${name}?`,
      text: 'A menu can be deleted once nothing leads to it. Its calls and voice messages stay.',
      action: 'Delete',
      run: async () => {
        await request('deleteMenu', { id });
        await navigate('/menus', { state: deleted });
      },
      done: `Deleted ${name}`,
    });
  const actions = menu && (
    <>
      <Button look="primary" icon={Phone} busy={call.isPending} onClick={call.start}>
        Call this menu
      </Button>
      <Button icon={Upload} onClick={() => setDialog('import')}>
        Import
      </Button>
      <Button icon={Download} onClick={() => setDialog('export')}>
        Export
      </Button>
      <Button icon={Trash2} onClick={() => remove(menu)}>
        Delete
      </Button>
    </>
  );
  return (
    <Page
      title={menu?.name ?? 'Phone menu'}
      parent={{ to: '/menus', label: 'Phone menus' }}
      actions={actions}
    >
      {call.error && <Notice tone="bad">{call.error.message}</Notice>}
      {call.phone && <TestCallPanel phone={call.phone} onClose={call.close} />}
      <Loaded query={query}>{(saved) => <MenuEditor key={imports} saved={saved} />}</Loaded>
      {menu && dialog === 'import' && <ImportDialog replacing={menu} onDone={imported} onClose={close} />}
      {menu && dialog === 'export' && <ExportDialog menu={menu} onClose={close} />}
    </Page>
  );
}

export function MenuScreen(): ReactNode {
  const { id = '' } = useParams();
  return <OneMenu key={id} id={id} />;
}
