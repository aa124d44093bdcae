import { Check, Copy } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { Notice } from './states.js';

export function Copyable({ what, text }: { what: string; text: string }): ReactNode {
  const code = useRef<HTMLElement>(null);
  const [last, setLast] = useState<{ text: string; copied: boolean }>();
  const copied = last?.text === text ? last.copied : undefined;
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      setLast({ text, copied: true });
    } catch {
      // A page on plain HTTP has no clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setLast({ text, copied: false });
    }
  };
  return (
    <div className="stack tight">
      <pre className="code">
        <code ref={code}>{text}</code>
      </pre>
      <div className="row">
        <Button icon={copied ? Check : Copy} onClick={() => void copy()}>
          Copy the {what}
        </Button>
        <small aria-live="polite">
          {copied === true && 'Copied'}
          {copied === false && 'The browser refused. The text is selected for you to copy.'}
        </small>
      </div>
    </div>
  );
}

interface SecretProps {
  title: string;
  secret: string;
  what?: string;
  onClose: () => void;
  children: ReactNode;
}

export function SecretDialog({ title, secret, what = 'secret', onClose, children }: SecretProps): ReactNode {
  return (
    <Dialog title={title} onClose={onClose}>
      <p>{children}</p>
      <Notice tone="warning">Copy it now. It is not shown again.</Notice>
      <Copyable what={what} text={secret} />
      <div className="form-buttons">
        <Button look="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}
