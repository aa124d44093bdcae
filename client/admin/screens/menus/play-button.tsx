import { useMutation } from '@tanstack/react-query';
import { Play, Square } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import type { Prompt } from '../../../../protocol/menus.js';

/** Plays a prompt as a caller would hear it, saved or not. */
export function PlayButton({ message, audio, label = 'Listen' }: Prompt & { label?: string }): ReactNode {
  const {
    data: sound,
    error,
    isPending,
    mutate,
    reset,
  } = useMutation({
    mutationFn: () =>
      audio ? request('getPrompt', { id: audio }) : request('previewPrompt', { body: { message } }),
  });
  useEffect(() => {
    if (!sound) return;
    const player = new Audio(URL.createObjectURL(sound));
    player.onended = reset;
    player.play().catch(reset);
    return () => {
      player.pause();
      URL.revokeObjectURL(player.src);
    };
  }, [sound, reset]);
  // What is playing, or what was wrong, is no longer this prompt.
  useEffect(() => reset, [message, audio, reset]);
  return (
    <>
      <Button
        icon={sound ? Square : Play}
        busy={isPending || !(audio ?? message.trim())}
        onClick={() => (sound ? reset() : mutate())}
      >
        {sound ? 'Stop' : label}
      </Button>
      {error && (
        <small className="error" role="alert">
          {error.message}
        </small>
      )}
    </>
  );
}
