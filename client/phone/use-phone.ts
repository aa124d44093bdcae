import { createContext, use, useEffect, useState, useSyncExternalStore } from 'react';
import type { Phone, Snapshot, Translate } from '../sdk/index.js';

export const PhoneContext = createContext<Phone | undefined>(undefined);

export function usePhone(): { phone: Phone; snapshot: Snapshot; t: Translate } {
  const phone = use(PhoneContext);
  if (!phone) throw new Error('usePhone needs a PhoneContext above it');
  return { phone, snapshot: useSyncExternalStore(phone.subscribe, phone.getSnapshot), t: phone.t };
}

/** A value that changes by itself, read every `ms`. `read` must keep its identity between renders. */
export function usePolled(read: () => number, ms: number): number {
  const [value, setValue] = useState(read);
  useEffect(() => {
    const timer = setInterval(() => setValue(read()), ms);
    return () => clearInterval(timer);
  }, [read, ms]);
  return value;
}
