import { Download } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { maxFileBytes } from '../../../../protocol/api.js';
import { menuFormats, type Menu } from '../../../../protocol/menus.js';
import { request, urlOf } from '../../api/client.js';
import { invalid } from '../../api/error.js';
import { useChange } from '../../api/queries.js';
import { Dialog, FormDialog } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { Field, SelectField } from '../../ui/fields.js';
import { encodings } from '../code-pages.js';
import { ProblemList, problemsOf } from './problem-list.js';

interface ImportProps {
  /** The menu that the file replaces. Without one, it is added. */
  replacing?: Menu;
  onDone: (menu: Menu) => void;
  onClose: () => void;
}

export function ImportDialog({ replacing, onDone, onClose }: ImportProps): ReactNode {
  const [file, setFile] = useState<File>();
  const { edits: query, bind } = useDraft({ encoding: '' });
  const submit = useChange(async () => {
    const refuse = (message: string): never => {
      throw invalid([{ path: 'file', message }]);
    };
    if (!file) return refuse('choose a file');
    if (file.size > maxFileBytes) refuse('must not be larger than 20 MB');
    // A browser will not read a file that has been mended since it was chosen.
    const body = new Blob([await file.arrayBuffer().catch(() => refuse('it has changed. Choose it again'))]);
    return replacing
      ? request('replaceMenu', { id: replacing.id, query, body })
      : request('addMenu', { query, body });
  }, onDone);
  return (
    <FormDialog
      wide
      title={replacing ? `Replace ${replacing.name}` : 'Import a menu'}
      action={replacing ? 'Replace' : 'Import'}
      danger={Boolean(replacing)}
      submit={submit}
      onClose={onClose}
    >
      {replacing && (
        <p>The file takes the place of the whole tree and all settings, and of changes that are not saved.</p>
      )}
      <Field
        label="File"
        name="file"
        hint="JSON or XML: nested nodes, each with a name, a message, an instruction and children."
      >
        {(control) => (
          <input
            {...control}
            type="file"
            onClick={({ currentTarget }) => {
              // Choosing the same file again would otherwise count as no change.
              currentTarget.value = '';
              setFile(undefined);
            }}
            onChange={({ target }) => setFile(target.files?.[0])}
          />
        )}
      </Field>
      <SelectField label="Code page" options={encodings} {...bind('encoding')} />
      <ProblemList problems={problemsOf(submit.error).filter(({ path }) => path !== 'file')} />
    </FormDialog>
  );
}

export function ExportDialog({
  menu: { id, name },
  onClose,
}: {
  menu: Menu;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog title={`Export ${name}`} onClose={onClose}>
      <p>
        The file holds the saved tree, the settings and the uploaded audio. Ring groups and the pool are only
        named in it.
      </p>
      <div className="form-buttons">
        {menuFormats.map((format) => (
          <a
            key={format}
            className="button plain"
            href={urlOf('exportMenu', { id, query: { format } })}
            download
          >
            <Download className="icon" aria-hidden />
            Download {format.toUpperCase()}
          </a>
        ))}
      </div>
    </Dialog>
  );
}
