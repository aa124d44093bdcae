import { useEffect, useEffectEvent, useRef, useState, type RefObject } from 'react';
import { canCall, liveCall } from '../sdk/index.js';
import { usePhone } from './use-phone.js';

export interface Dialling {
  field: RefObject<HTMLInputElement | null>;
  number: string;
  edit: (number: string) => void;
  /** A key adds to the number, or is sent as a tone during a call. */
  press: (key: string) => void;
  call: () => void;
}

const isTyping = (target: EventTarget | null) =>
  target instanceof HTMLInputElement || target instanceof HTMLSelectElement;

/** The number being entered. Typing and pasting work wherever on the page the focus is. */
export function useDialling(): Dialling {
  const { phone, snapshot } = usePhone();
  const [number, setNumber] = useState('');
  const field = useRef<HTMLInputElement>(null);
  const live = liveCall(snapshot);

  const edit = (next: string) => {
    phone.dismiss();
    if (next) phone.prepare();
    setNumber(next);
  };
  const press = (key: string) => {
    phone.press(key);
    if (!live) edit(number + key);
  };
  const call = () => {
    if (!number.trim()) return field.current?.focus();
    if (!canCall(snapshot)) return;
    phone.call(number);
    setNumber('');
  };

  const onKey = useEffectEvent((event: KeyboardEvent) => {
    if (isTyping(event.target) || event.ctrlKey || event.metaKey) return;
    if (/^[0-9*#+]$/.test(event.key)) press(event.key);
    else if (event.key === 'Backspace' && !live) edit(number.slice(0, -1));
    else if (event.key === 'Enter' && event.target === document.body && !live) call();
    else return;
    event.preventDefault();
    // So that Enter then calls, instead of pressing whichever button had the focus.
    if (!live) field.current?.focus();
  });
  const onPaste = useEffectEvent((event: ClipboardEvent) => {
    if (isTyping(event.target) || live) return;
    event.preventDefault();
    edit(number + (event.clipboardData?.getData('text').trim() ?? ''));
    field.current?.focus();
  });
  useEffect(() => {
    const listening = new AbortController();
    document.addEventListener('keydown', (event) => onKey(event), listening);
    document.addEventListener('paste', (event) => onPaste(event), listening);
    return () => listening.abort();
  }, []);

  // Buttons come and go with the state, and take the focus with them. On a touch screen, focusing the
  // field would cover the phone with a keyboard.
  const state = snapshot.call?.state;
  useEffect(() => {
    const lost = document.activeElement === document.body;
    if (lost && !matchMedia('(pointer: coarse)').matches) field.current?.focus({ preventScroll: true });
  }, [state]);

  return { field, number, edit, press, call };
}
