import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { maxFileBytes } from '../../../protocol/api.js';
import { invalid } from '../api/error.js';
import { useChange } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { Dialog, DialogButtons } from '../ui/dialog.js';
import { useDraft } from '../ui/draft.js';
import { useFeedback } from '../ui/feedback.js';
import { Field, SelectField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { counted, formatCount } from '../ui/format.js';
import { Notice } from '../ui/states.js';
import { encodings } from './code-pages.js';

interface Imported {
  imported: number;
  skipped: { line: number; reason: string }[];
  format: string;
}

interface Props<Result> {
  title: string;
  /** What a row becomes, such as "contact". */
  noun: string;
  hint: string;
  /** Options beside the code page. */
  fields?: ReactNode;
  send: (body: Blob, query: { dryRun?: boolean; encoding?: string }) => Promise<Result>;
  /** What will be done, if that is more than adding. */
  summary?: (result: Result) => ReactNode;
  rows?: (result: Result) => ReactNode;
  onClose: () => void;
}

const skippedShown = 20;

function Skipped({ skipped }: Imported): ReactNode {
  if (skipped.length === 0) return null;
  return (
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
  );
}

export function PreviewRows(props: { shown: number; total: number; children: ReactNode }): ReactNode {
  const { shown, total, children } = props;
  if (shown === 0) return null;
  return (
    <>
      <div className="scroller" role="group" aria-label="Rows of the file" tabIndex={0}>
        {children}
      </div>
      {shown < total && <small>These are the first {shown} rows.</small>}
    </>
  );
}

/** Choosing a file, seeing what it would do, and importing it. */
export function FileImport<Result extends Imported>(props: Props<Result>): ReactNode {
  const { title, noun, hint, fields, send, summary, rows, onClose } = props;
  const { tell } = useFeedback();
  const [file, setFile] = useState<File>();
  const { values, edits, bind } = useDraft({ encoding: '' });
  const preview = useMutation({
    mutationFn: async () => {
      if (!file) throw invalid([{ path: 'file', message: 'choose a file' }]);
      if (file.size > maxFileBytes)
        throw invalid([{ path: 'file', message: 'must not be larger than 20 MB' }]);
      // A copy, so that what is imported is what was previewed even if the file is saved again.
      const body = new Blob([await file.arrayBuffer()]);
      return { body, result: await send(body, { ...edits, dryRun: true }) };
    },
  });
  const { body = new Blob(), result } = preview.data ?? {};
  const submit = useChange(
    () => send(body, edits),
    ({ imported }) => {
      onClose();
      tell(`Imported ${counted(imported, noun)}`);
    },
  );
  const back = () => {
    preview.reset();
    submit.reset();
  };
  return (
    <Dialog title={title} wide onClose={onClose}>
      {/* Hidden and not removed, since a file field cannot be filled in again. */}
      <div hidden={result !== undefined}>
        <Form
          submit={preview}
          buttons={<DialogButtons action="Preview" busy={preview.isPending} onClose={onClose} />}
        >
          <Field label="File" name="file" hint={`${hint} Nothing changes until you have seen the preview.`}>
            {(control) => (
              <input {...control} type="file" onChange={({ target }) => setFile(target.files?.[0])} />
            )}
          </Field>
          <div className="columns">
            {fields}
            <SelectField
              label="Code page"
              hint={values.encoding ? undefined : 'Choose one if accents look wrong in the preview.'}
              options={encodings}
              {...bind('encoding')}
            />
          </div>
        </Form>
      </div>
      {result && (
        <Form
          submit={submit}
          buttons={
            <>
              <Button autoFocus onClick={back}>
                Back
              </Button>
              <Button type="submit" look="primary" busy={submit.isPending} disabled={result.imported === 0}>
                Import {counted(result.imported, noun)}
              </Button>
            </>
          }
        >
          <p>
            {summary?.(result) ?? <strong>{counted(result.imported, noun)} to add</strong>},{' '}
            {formatCount(result.skipped.length)} skipped.{' '}
            <span className="soft">Read as {result.format}.</span>
          </p>
          <Skipped {...result} />
          {rows?.(result)}
        </Form>
      )}
    </Dialog>
  );
}
