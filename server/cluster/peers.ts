import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Notifications } from '../store/notifications.js';
import { Timer, within, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { beatMs } from './ownership.js';

/** A gateway that has said nothing for this long is not waited for. */
const silentMs = 2.5 * beatMs;
const answerMs = 1500;

/** A kind of message. Its data and its answer travel as JSON, which any user of the database can listen to. */
export interface Kind<Data, Answer = void> {
  name: string;
  /** For the types alone. */
  signature?: (data: Data) => Answer;
}

export const kind = <Data = void, Answer = void>(name: string): Kind<Data, Answer> => ({ name });

interface Envelope {
  from: string;
  kind: string;
  data?: unknown;
  /** Set on a question and on its answer. */
  question?: string;
}

type Handler = (data: never, from: string) => unknown;

export interface PeersOptions {
  /** This gateway's. */
  id: string;
  clock: Clock;
  log: Log;
  /** None on SQLite, where there are no peers. */
  notifications?: Pick<Notifications, 'on' | 'send'>;
}

/** Messages to the other gateways. Any may be lost, so nothing that must hold rests on them. */
export class Peers {
  /** `met`: one has started, or is back. `left`: it has stopped, or gone silent. */
  readonly events = new EventEmitter<{ met: [id: string]; left: [id: string] }>();
  private readonly silences = new Map<string, Timer>();
  private readonly handlers = new Map<string, Handler>();
  private readonly questions = new Map<string, (answer: unknown) => void>();
  private readonly pulse: Timer;
  private closed = false;

  constructor(private readonly options: PeersOptions) {
    const { notifications, clock } = options;
    this.pulse = new Timer(clock);
    if (!notifications) return;
    notifications.on('text', (text) => void this.receive(text));
    notifications.on('connected', () => this.send({ kind: 'hello' }));
    this.pulse.every(beatMs, () => this.send({ kind: 'alive' }));
  }

  /** Of the others that have been heard from lately. */
  get ids(): string[] {
    return [...this.silences.keys()];
  }

  /** One handler for each kind. What it returns is the answer, if it was asked. */
  on<Data, Answer>(
    { name }: Kind<Data, Answer>,
    handler: (data: Data, from: string) => Answer | Promise<Answer>,
  ): void {
    this.handlers.set(name, handler);
  }

  /** To one other gateway, or to all the others. */
  tell<Data, Answer>({ name }: Kind<Data, Answer>, data: Data, to?: string): void {
    this.send({ kind: name, data }, to);
  }

  /** `undefined` if it does not answer in time. `to` may be this gateway. */
  async ask<Data, Answer>(
    to: string,
    { name }: Kind<Data, Answer>,
    data: Data,
    waitMs = answerMs,
  ): Promise<Answer | undefined> {
    const { id, clock } = this.options;
    if (to === id) return (await this.handlers.get(name)?.(data as never, id)) as Answer | undefined;
    const question = randomUUID();
    const answer = deferred<unknown>();
    this.questions.set(question, answer.resolve);
    this.send({ kind: name, data, question }, to);
    const result = await within(clock, waitMs, answer.promise);
    this.questions.delete(question);
    return result as Answer | undefined;
  }

  /** The answers of the other gateways that gave one in time. */
  async askAll<Data, Answer>(kind: Kind<Data, Answer>, data: Data, waitMs?: number): Promise<Answer[]> {
    const answers: (Answer | undefined)[] = await Promise.all(
      this.ids.map((id) => this.ask(id, kind, data, waitMs)),
    );
    return answers.filter((answer) => answer !== undefined);
  }

  /** Counts a gateway as present, until it has been silent for too long. */
  meet(id: string): void {
    const known = this.silences.get(id);
    const silence = known ?? new Timer(this.options.clock);
    this.silences.set(id, silence);
    silence.set(silentMs, () => this.forget(id));
    if (!known) this.events.emit('met', id);
  }

  close(): void {
    this.send({ kind: 'bye' });
    this.closed = true;
    this.pulse.clear();
    for (const silence of this.silences.values()) silence.clear();
  }

  private forget(id: string): void {
    this.silences.get(id)?.clear();
    if (this.silences.delete(id)) this.events.emit('left', id);
  }

  private send(envelope: Omit<Envelope, 'from'>, to?: string): void {
    const { id, notifications } = this.options;
    if (!this.closed) notifications?.send(JSON.stringify({ from: id, ...envelope }), to);
  }

  private async receive(text: string): Promise<void> {
    try {
      const { from, kind, data, question } = JSON.parse(text) as Envelope;
      if (from === this.options.id || this.closed) return;
      if (kind === 'bye' || kind === 'hello') this.forget(from);
      if (kind === 'bye') return;
      this.meet(from);
      if (kind === 'answer') return this.questions.get(question ?? '')?.(data);
      const answer = await this.handlers.get(kind)?.(data as never, from);
      if (question) this.send({ kind: 'answer', data: answer, question }, from);
    } catch (error) {
      this.options.log.warn(`A message from another gateway was not dealt with: ${messageOf(error)}`);
    }
  }
}
