import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { SelectField, TextField } from './fields.js';
import { useParamState } from './params.js';

const typingPauseMs = 200;

export function SearchFilter({ placeholder }: { placeholder: string }): ReactNode {
  const { get, filter } = useParamState();
  const [typed, setTyped] = useState<string>();
  const apply = useEffectEvent(() => {
    filter({ search: typed });
    setTyped(undefined);
  });
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(apply, typingPauseMs);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <TextField
      label="Search"
      name="search"
      type="search"
      maxLength={200}
      placeholder={placeholder}
      value={typed ?? get('search') ?? ''}
      onChange={setTyped}
    />
  );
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
