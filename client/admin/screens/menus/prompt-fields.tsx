import { useMutation } from '@tanstack/react-query';
import { Trash2, Upload } from 'lucide-react';
import { useEffect, useEffectEvent, useRef, type ReactNode } from 'react';
import { maxFileBytes } from '../../../../protocol/api.js';
import { menuRoutes } from '../../../../protocol/menu-routes.js';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import type { Binding } from '../../ui/draft.js';
import { Field } from '../../ui/fields.js';
import { useFieldError } from '../../ui/form.js';
import { Badge } from '../../ui/page.js';
import { PlayButton } from './play-button.js';

export function PromptFields({
  message,
  audio,
}: {
  message: Binding<string>;
  audio: Binding<string | undefined>;
}): ReactNode {
  const picker = useRef<HTMLInputElement>(null);
  const upload = useMutation({
    mutationFn: async (file: File) => {
      // A browser that is refused in mid-upload reports a broken connection, and not the reason.
      if (file.size > maxFileBytes)
        throw new Error(`The file is over 20 MB. ${menuRoutes.uploadPrompt.ifTooLarge}`);
      return request('uploadPrompt', { body: file });
    },
  });
  const apply = useEffectEvent((id: string) => audio.onChange(id));
  // Not from the request's own callback, which would undo what was typed while the file went up.
  useEffect(() => {
    if (upload.data) apply(upload.data.id);
  }, [upload.data]);
  const refusal = useFieldError(audio.name);
  const error = upload.error?.message ?? refusal;
  return (
    <div className="stack tight">
      <Field
        label="Message"
        name={message.name}
        hint={audio.value && 'Callers hear the WAV. This text is only a note.'}
      >
        {(control) => (
          <textarea
            {...control}
            className="field prose"
            rows={3}
            value={message.value}
            onChange={({ target }) => message.onChange(target.value)}
          />
        )}
      </Field>
      <div className="row">
        <PlayButton message={message.value} audio={audio.value} />
        <Button
          icon={audio.value ? Trash2 : Upload}
          busy={upload.isPending}
          onClick={() => (audio.value ? audio.onChange(undefined) : picker.current?.click())}
        >
          {upload.isPending ? 'Uploading…' : audio.value ? 'Remove the WAV' : 'Upload a WAV'}
        </Button>
        {audio.value && <Badge tone="info">Plays a WAV</Badge>}
        <input
          ref={picker}
          hidden
          type="file"
          accept=".wav,audio/wav"
          onChange={({ target }) => {
            const file = target.files?.[0];
            if (file) upload.mutate(file);
            target.value = '';
          }}
        />
      </div>
      {error && (
        <small className="error" role="alert">
          {error}
        </small>
      )}
    </div>
  );
}
