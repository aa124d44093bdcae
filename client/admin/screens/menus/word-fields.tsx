import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { menuBounds, type MenuWord } from '../../../../protocol/menus.js';
import { Button, IconButton } from '../../ui/button.js';
import type { Binding } from '../../ui/draft.js';
import { TextField } from '../../ui/fields.js';
import { useFieldError } from '../../ui/form.js';
import { fieldsOf } from './edits.js';

export function WordFields({ name, value, onChange }: Binding<MenuWord[]>): ReactNode {
  const error = useFieldError(name);
  const words = value.length > 0 ? value : [{ text: '' }];
  return (
    <div className="stack tight">
      {words.map((word, index) => {
        const bind = fieldsOf({
          name: `${name}.${index}`,
          value: word,
          onChange: (changed) => onChange(words.with(index, changed)),
        });
        const sound = bind('soundsLike');
        return (
          <div key={index} className="entry" role="group" aria-label={`Word ${index + 1}`}>
            <TextField
              label="Word"
              placeholder="None"
              autoFocus={index > 0 && word.text === ''}
              {...bind('text')}
            />
            <TextField
              label="Sounds like"
              placeholder="As written"
              {...sound}
              value={sound.value ?? ''}
              onChange={(text) => sound.onChange(text || undefined)}
            />
            <IconButton
              label={`Remove word ${index + 1}`}
              icon={Trash2}
              busy={value.length === 0}
              onClick={() => onChange(words.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      {value.length === 0 && error && <small className="error">{error}</small>}
      <div className="row">
        <Button
          icon={Plus}
          busy={value.length === 0 || value.length >= menuBounds.words}
          onClick={() => onChange([...words, { text: '' }])}
        >
          Add a word
        </Button>
        <small>A name outside the dictionary needs English words that sound like it.</small>
      </div>
    </div>
  );
}
