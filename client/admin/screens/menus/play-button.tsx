import { useMutation } from '@tanstack/react-query';
import { Play, Square } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import type { Prompt } from '../../../../protocol/menus.js';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';

/** Plays a prompt as a caller would hear it, saved or not. */
export function PlayButton({ message, audio, label = 'Listen' }: Prompt & { label?: string }): ReactNode {
  const { tell } = useFeedback();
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
    player.play().catch((error: Error) => {
      // Stopping it before it has begun rejects too.
      if (error.name === 'AbortError') return;
      reset();
      tell(`This browser did not play it: ${error.message}`);
    });
    return () => {
      player.pause();
      URL.revokeObjectURL(player.src);
    };
  }, [sound, reset, tell]);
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
