import { useId, type ComponentProps, type ReactNode } from 'react';
import type { Binding } from './draft.js';
import { useFieldError } from './form.js';

interface Labelled {
  label: string;
  name: string;
  hint?: ReactNode;
}

interface Control {
  id: string;
  name: string;
  className: string;
  'aria-invalid'?: true;
  'aria-describedby'?: string;
}

export function Field(props: Labelled & { children: (control: Control) => ReactNode }): ReactNode {
  const { label, name, hint, children } = props;
  const id = useId();
  const error = useFieldError(name);
  const notes = [error && `${id}-error`, hint && `${id}-hint`].filter((note) => typeof note === 'string');
  return (
    <div className="labelled">
      <label htmlFor={id}>{label}</label>
      {children({
        id,
        name,
        className: 'field',
        'aria-invalid': error ? true : undefined,
        'aria-describedby': notes.join(' ') || undefined,
      })}
      {error && (
        <small id={`${id}-error`} className="error">
          {error}
        </small>
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

type InputProps = Omit<ComponentProps<'input'>, keyof Binding<unknown>>;
const literal = { autoComplete: 'off', autoCapitalize: 'off', spellCheck: false };

export function TextField(props: Labelled & Binding<string> & InputProps): ReactNode {
  const { label, name, hint, onChange, ...input } = props;
  return (
    <Field label={label} name={name} hint={hint}>
      {(control) => (
        <input {...control} {...literal} {...input} onChange={({ target }) => onChange(target.value)} />
      )}
    </Field>
  );
}

/** An empty field is `NaN`, which the schemas refuse. */
export function NumberField({ value, onChange, ...rest }: Labelled & Binding<number>): ReactNode {
  return (
    <TextField
      {...rest}
      type="number"
      inputMode="numeric"
      value={Number.isNaN(value) ? '' : String(value)}
      onChange={(text) => onChange(text === '' ? NaN : Number(text))}
    />
  );
}

export function LinesField(props: Labelled & Binding<string[]> & { placeholder?: string }): ReactNode {
  const { value, onChange, placeholder, ...labelled } = props;
  return (
    <Field {...labelled}>
      {(control) => (
        <textarea
          {...control}
          {...literal}
          rows={Math.min(12, Math.max(3, value.length + 1))}
          placeholder={placeholder}
          value={value.join('\n')}
          onChange={({ target }) => onChange(target.value === '' ? [] : target.value.split('\n'))}
        />
      )}
    </Field>
  );
}

type Options<Value extends string> = Record<Value, string> | [Value, string][];

export function SelectField<Value extends string>(
  props: Labelled & Binding<Value> & { options: Options<NoInfer<Value>> },
): ReactNode {
  const { value, onChange, options, ...labelled } = props;
  const entries: [string, string][] = Array.isArray(options) ? options : Object.entries(options);
  return (
    <Field {...labelled}>
      {(control) => (
        <select {...control} value={value} onChange={({ target }) => onChange(target.value as Value)}>
          {!entries.some(([key]) => key === value) && <option>{value}</option>}
          {entries.map(([key, text]) => (
            <option key={key} value={key}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function SwitchField({ label, name, hint, value, onChange }: Labelled & Binding<boolean>): ReactNode {
  const id = useId();
  return (
    <div className="switch">
      <input
        id={id}
        name={name}
        type="checkbox"
        role="switch"
        aria-describedby={hint ? `${id}-hint` : undefined}
        checked={value}
        onChange={({ target }) => onChange(target.checked)}
      />
      <label htmlFor={id}>{label}</label>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function ChoicesField<Value extends string>(
  props: Labelled & Binding<Value[]> & { options: Record<Value, string> },
): ReactNode {
  const { label, name, value, onChange, options } = props;
  const id = useId();
  const error = useFieldError(name);
  const keys = Object.keys(options) as Value[];
  return (
    <fieldset className="choices">
      <legend>{label}</legend>
      {keys.map((key) => (
        <label key={key}>
          <input
            type="checkbox"
            checked={value.includes(key)}
            aria-invalid={error ? true : undefined}
            aria-describedby={error && id}
            onChange={({ target }) =>
              onChange(keys.filter((other) => (other === key ? target.checked : value.includes(other))))
            }
          />
          {options[key]}
        </label>
      ))}
      {error && (
        <small id={id} className="error">
          {error}
        </small>
      )}
    </fieldset>
  );
}
