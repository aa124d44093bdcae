/** Questions before an action, and the short message after it. */
import { useMutation } from '@tanstack/react-query';
import { createContext, use, useEffect, useMemo, useState, type ReactNode } from 'react';
import { hasStatus } from '../api/error.js';
import { refresh } from '../api/queries.js';
import { FormDialog } from './dialog.js';

interface Wording {
  title: string;
  text: string;
  action: string;
}

export interface Question extends Wording {
  run: (force: boolean) => Promise<unknown>;
  /** The message once it has worked. */
  done: string;
  /** Asked next if the gateway refuses because a call would be cut. */
  ifInCall?: Wording;
}

interface Feedback {
  ask: (question: Question) => void;
  tell: (text: string) => void;
  /** Makes a change that needs no question, and tells how it went. */
  attempt: (change: Promise<unknown>, done: string) => void;
}

const FeedbackContext = createContext<Feedback | undefined>(undefined);
const toastMs = 5000;

export function useFeedback(): Feedback {
  const feedback = use(FeedbackContext);
  if (!feedback) throw new Error('useFeedback needs a FeedbackProvider above it');
  return feedback;
}

function Confirmation({ question, onClose }: { question: Question; onClose: () => void }): ReactNode {
  const { tell } = useFeedback();
  const [force, setForce] = useState(false);
  const submit = useMutation({
    mutationFn: async () => {
      try {
        await question.run(force);
      } catch (error) {
        if (force || !question.ifInCall || !hasStatus(error, 409)) throw error;
        return setForce(true);
      }
      onClose();
      tell(question.done);
      void refresh();
    },
  });
  const { title, text, action } = (force && question.ifInCall) || question;
  return (
    // A new dialog puts the focus on Cancel again, so that a second Enter cuts no call.
    <FormDialog key={title} title={title} action={action} danger submit={submit} onClose={onClose}>
      <p>{text}</p>
    </FormDialog>
  );
}

export function FeedbackProvider({ children }: { children: ReactNode }): ReactNode {
  const [question, setQuestion] = useState<Question>();
  const [toast, setToast] = useState<{ text: string; failed?: boolean }>();
  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), toast?.failed ? 2 * toastMs : toastMs);
    return () => clearTimeout(timer);
  }, [toast]);
  const feedback = useMemo<Feedback>(
    () => ({
      ask: setQuestion,
      tell: (text) => setToast({ text }),
      attempt: (change, text) =>
        void change
          .then(() => refresh())
          .then(
            () => setToast({ text }),
            (error: Error) => setToast({ text: error.message, failed: true }),
          ),
    }),
    [],
  );
  return (
    <FeedbackContext value={feedback}>
      {children}
      {question && <Confirmation question={question} onClose={() => setQuestion(undefined)} />}
      <div className="toasts" aria-live="polite">
        {toast && <p className={toast.failed ? 'toast failed' : 'toast'}>{toast.text}</p>}
      </div>
    </FeedbackContext>
  );
}
