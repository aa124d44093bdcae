import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { SelectField, TextField } from './fields.js';
import { useParamState } from './params.js';

const typingPauseMs = 200;

interface TextFilterProps {
  label: string;
  name: string;
  type: 'search' | 'date';
  placeholder?: string;
}

/** Applies what was typed after a short pause. */
export function TextFilter(props: TextFilterProps): ReactNode {
  const { get, filter } = useParamState();
  const [typed, setTyped] = useState<string>();
  const applied = get(props.name) ?? '';
  // The address follows a moment later, and the field must not fall back to the old text meanwhile.
  if (typed === applied) setTyped(undefined);
  const apply = useEffectEvent(() => {
    filter({ [props.name]: typed });
  });
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(apply, typingPauseMs);
    return () => clearTimeout(timer);
  }, [typed]);
  return <TextField {...props} maxLength={200} value={typed ?? applied} onChange={setTyped} />;
}

export function SelectFilter(props: { label: string; name: string; options: [string, string][] }): ReactNode {
  const { get, filter } = useParamState();
  return (
    <SelectField
      {...props}
      options={[['', 'All'], ...props.options]}
      value={get(props.name) ?? ''}
      onChange={(value) => filter({ [props.name]: value })}
    />
  );
}

interface SegmentsProps<Value> {
  label: string;
  options: Record<Value & string, string>;
  value: Value;
  onChange: (value: Value) => void;
}

export function Segments<Value extends string>(props: SegmentsProps<Value>): ReactNode {
  const { label, options, value, onChange } = props;
  return (
    <div className="segments" role="group" aria-label={label}>
      {(Object.keys(options) as Value[]).map((key) => (
        <button key={key} type="button" aria-pressed={key === value} onClick={() => onChange(key)}>
          {options[key]}
        </button>
      ))}
    </div>
  );
}
