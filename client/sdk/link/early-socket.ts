import type { ClientMessage, ServerMessage } from '../../../protocol/phone.js';

export interface EarlySocketOptions {
  socketUrl: string;
  siteToken(): string | undefined;
  received(message: ServerMessage): void;
}

/** The socket of a phone that prepares its audio before `connect()`. It says no `hello`, so it takes no line. */
export class EarlySocket {
  private socket?: WebSocket;

  constructor(private readonly options: EarlySocketOptions) {}

  open(): void {
    if (this.socket) return;
    try {
      this.socket = new WebSocket(this.options.socketUrl);
    } catch {
      // Mixed content is refused by throwing, which `connect()` will report.
      return;
    }
    this.socket.onmessage = ({ data }: MessageEvent<string>) =>
      this.options.received(JSON.parse(data) as ServerMessage);
  }

  /** False if there is no such socket. */
  send(message: ClientMessage): boolean {
    const { socket } = this;
    if (!socket) return false;
    if (message.type === 'prepare') {
      const write = () => socket.send(JSON.stringify({ ...message, siteToken: this.options.siteToken() }));
      if (socket.readyState === WebSocket.OPEN) write();
      else socket.addEventListener('open', write);
    } else if (message.type === 'unprepare') this.take()?.close();
    return true;
  }

  /** Hands the socket over, unless it has failed. */
  take(): WebSocket | undefined {
    const { socket } = this;
    this.socket = undefined;
    return socket && socket.readyState <= WebSocket.OPEN ? socket : undefined;
  }
}
