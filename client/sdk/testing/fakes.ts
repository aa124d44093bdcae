import { vi } from 'vitest';

export class FakeSocket {
  static readonly OPEN = 1;
  static all: FakeSocket[] = [];
  readyState = 0;
  readonly sent: { type: string; [field: string]: unknown }[] = [];
  onopen: (() => void) | null = null;
  onclose: ((event: { code: number }) => void) | null = null;
  onmessage: ((event: { data: string }) => void) | null = null;

  constructor(readonly url: string) {
    FakeSocket.all.push(this);
  }

  static get latest(): FakeSocket {
    return FakeSocket.all.at(-1)!;
  }

  get closed(): boolean {
    return this.readyState === 3;
  }

  send(text: string): void {
    this.sent.push(JSON.parse(text));
  }

  close(): void {
    this.readyState = 3;
  }

  sentOf(type: string): object[] {
    return this.sent.filter((message) => message.type === type);
  }

  /** The gateway's side. */
  accept(): void {
    this.readyState = 1;
    this.onopen?.();
  }

  welcome(token: string, resumed = false): void {
    this.accept();
    this.say({ type: 'welcome', token, resumed });
  }

  say(message: object): void {
    this.onmessage?.({ data: JSON.stringify(message) });
  }

  drop(code = 1006): void {
    this.close();
    this.onclose?.({ code });
  }
}

export class FakeTrack extends EventTarget {
  enabled = true;
  readyState = 'live';

  stop(): void {
    this.readyState = 'ended';
  }
}

function fakeStorage() {
  const items = new Map<string, string>();
  return {
    items,
    getItem: (key: string) => items.get(key) ?? null,
    setItem: (key: string, value: string) => items.set(key, value),
    removeItem: (key: string) => items.delete(key),
  };
}

/** Just enough of a browser for the phone's logic, with fake timers. Sound is left to the end-to-end tests. */
export function fakeBrowser() {
  const page = new EventTarget();
  const tracks: FakeTrack[] = [];
  const capture = () => {
    const track = new FakeTrack();
    tracks.push(track);
    return { getAudioTracks: () => [track] };
  };
  const getUserMedia = vi.fn(async () => capture());
  const globals = {
    WebSocket: FakeSocket,
    fetch: vi.fn((): Promise<unknown> => Promise.reject(new TypeError('unreachable'))),
    isSecureContext: true,
    self: page,
    top: page,
    location: { href: 'https://gateway.example/' },
    localStorage: fakeStorage(),
    sessionStorage: fakeStorage(),
    addEventListener: page.addEventListener.bind(page),
    removeEventListener: page.removeEventListener.bind(page),
    document: Object.assign(new EventTarget(), { createElement: () => ({ load() {}, remove() {} }) }),
    navigator: {
      onLine: true,
      mediaDevices: Object.assign(new EventTarget(), { getUserMedia, enumerateDevices: async () => [] }),
    },
    AudioContext: class {
      sampleRate = 8000;
      resume = async () => {};
      suspend = async () => {};
      close = async () => {};
      createBuffer = () => ({ copyToChannel() {} });
    },
    AudioBufferSourceNode: class {
      connect() {}
      start() {}
      stop() {}
    },
    RTCPeerConnection: class {
      addTransceiver = () => ({ sender: { replaceTrack: async () => {} } });
      createOffer = async () => ({ sdp: 'v=0' });
      setLocalDescription = async () => {};
      close() {}
    },
  };
  FakeSocket.all = [];
  vi.useFakeTimers();
  for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
  return { ...globals, page, tracks, capture, getUserMedia };
}

export function removeFakeBrowser(): void {
  vi.useRealTimers();
  vi.unstubAllGlobals();
}
