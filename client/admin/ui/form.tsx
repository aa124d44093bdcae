import { createContext, use, useEffect, useRef, type ReactNode } from 'react';
import { ApiError, type FieldError } from '../api/error.js';
import { capitalised } from './format.js';
import { Notice } from './states.js';

const FieldErrors = createContext<readonly FieldError[]>([]);

/** What is wrong with this field, or with an entry of it. */
export function useFieldError(name: string): string | undefined {
  const error = use(FieldErrors).find(({ path }) => path === name || path.startsWith(`${name}.`));
  if (!error) return undefined;
  const index = /^\.(\d+)$/.exec(error.path.slice(name.length))?.[1];
  return index ? `Entry ${Number(index) + 1}: ${error.message}` : capitalised(error.message);
}

export interface Submission {
  mutate: () => void;
  isPending: boolean;
  error: Error | null;
}

interface Props {
  submit: Submission;
  buttons: ReactNode;
  children?: ReactNode;
}

export function Form({ submit: { mutate, isPending, error }, buttons, children }: Props): ReactNode {
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    const field = form.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    field?.closest('details')?.setAttribute('open', '');
    field?.focus();
  }, [error]);
  return (
    <form
      ref={form}
      className="form"
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        // React passes the event on from a dialog to a form that it was opened from.
        event.stopPropagation();
        if (!isPending) mutate();
      }}
    >
      <FieldErrors value={error instanceof ApiError ? error.fields : []}>{children}</FieldErrors>
      {/* The style sheet hides this while a field shows the error itself. */}
      {error && (
        <div className="form-error">
          <Notice tone="bad">{error.message}</Notice>
        </div>
      )}
      <div className="form-buttons">{buttons}</div>
    </form>
  );
}
