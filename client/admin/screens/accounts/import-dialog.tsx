import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { AccountImport } from '../../../../protocol/accounts.js';
import { maxFileBytes } from '../../../../protocol/api.js';
import { request } from '../../api/client.js';
import { invalid } from '../../api/error.js';
import { useChange } from '../../api/queries.js';
import { Button } from '../../ui/button.js';
import { Dialog, DialogButtons } from '../../ui/dialog.js';
import { useDraft } from '../../ui/draft.js';
import { useFeedback } from '../../ui/feedback.js';
import { Field, SelectField, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { counted, formatCount } from '../../ui/format.js';
import { Badge } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { encodings } from '../code-pages.js';
import { PoolField } from '../pool-field.js';

const actionBadges = {
  add: <Badge tone="good">New</Badge>,
  change: <Badge tone="info">Changed</Badge>,
  unchanged: <Badge>Unchanged</Badge>,
};
const skippedShown = 20;

function Preview({ result }: { result: AccountImport }): ReactNode {
  const { imported, unchanged, skipped, format, preview } = result;
  return (
    <>
      <p>
        <strong>{counted(imported, 'account')} to add or change</strong>, {formatCount(unchanged)} unchanged,{' '}
        {formatCount(skipped.length)} skipped. <span className="soft">Read as {format}.</span>
      </p>
      {skipped.length > 0 && (
        <Notice tone="warning">
          <ul aria-label="Skipped rows">
            {skipped.slice(0, skippedShown).map(({ line, reason }) => (
              <li key={line}>
                Line {line}: {reason}
              </li>
            ))}
            {skipped.length > skippedShown && <li>And {formatCount(skipped.length - skippedShown)} more.</li>}
          </ul>
        </Notice>
      )}
      {preview.length > 0 && (
        <div className="scroller" role="group" aria-label="Rows of the file" tabIndex={0}>
          <Table
            label="Preview"
            rows={preview}
            columns={{
              Account: ({ username, displayName }) => (
                <>
                  <strong>{username}</strong>
                  <small>{displayName}</small>
                </>
              ),
              Domain: ({ domain }) => domain,
              Pool: ({ pool }) => pool,
              Line: ({ line }) => line,
              Result: ({ action }) => actionBadges[action],
            }}
          />
        </div>
      )}
      {preview.length < imported + unchanged && <small>These are the first {preview.length} rows.</small>}
    </>
  );
}

export function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { tell } = useFeedback();
  const [file, setFile] = useState<File>();
  const { values, edits, bind } = useDraft({ pool: 'default', domain: '', encoding: '' });
  const preview = useMutation({
    mutationFn: async () => {
      if (!file) throw invalid([{ path: 'file', message: 'choose a file' }]);
      if (file.size > maxFileBytes)
        throw invalid([{ path: 'file', message: 'must not be larger than 20 MB' }]);
      // A copy, so that what is imported is what was previewed even if the file is saved again.
      const body = new Blob([await file.arrayBuffer()]);
      return { body, result: await request('importAccounts', { query: { ...edits, dryRun: true }, body }) };
    },
  });
  const read = preview.data;
  const submit = useChange(
    () => request('importAccounts', { query: edits, body: read?.body ?? new Blob() }),
    ({ imported }) => {
      onClose();
      tell(`Imported ${counted(imported, 'account')}`);
    },
  );
  const back = () => {
    preview.reset();
    submit.reset();
  };
  return (
    <Dialog title="Import accounts" wide onClose={onClose}>
      {/* Hidden and not removed, since a file field cannot be filled in again. */}
      <div hidden={read !== undefined}>
        <Form
          submit={preview}
          buttons={<DialogButtons action="Preview" busy={preview.isPending} onClose={onClose} />}
        >
          <Field
            label="File"
            name="file"
            hint="CSV, text or xlsx, with a username, a password and a domain in each row. Nothing changes until you have seen the preview."
          >
            {(control) => (
              <input {...control} type="file" onChange={({ target }) => setFile(target.files?.[0])} />
            )}
          </Field>
          <div className="columns">
            <TextField label="Domain" hint="For rows that name none." {...bind('domain')} />
            <PoolField hint="For rows that name none." {...bind('pool')} />
            <SelectField
              label="Code page"
              hint={values.encoding ? undefined : 'Choose one if accents look wrong in the preview.'}
              options={encodings}
              {...bind('encoding')}
            />
          </div>
        </Form>
      </div>
      {read && (
        <Form
          submit={submit}
          buttons={
            <>
              <Button autoFocus onClick={back}>
                Back
              </Button>
              <Button
                type="submit"
                look="primary"
                busy={submit.isPending}
                disabled={read.result.imported === 0}
              >
                Import {counted(read.result.imported, 'account')}
              </Button>
            </>
          }
        >
          <Preview result={read.result} />
        </Form>
      )}
    </Dialog>
  );
}
