import type { ClientMessage, ServerMessage } from '../../protocol/phone.js';
import { AudioTest } from './audio/audio-test.js';
import { Devices } from './audio/devices.js';
import { pageProblem } from './audio/microphone.js';
import type { UnlockedAudio } from './audio/unlock.js';
import { CallControl } from './call-control.js';
import { CallLog } from './call-log.js';
import type { Context } from './context.js';
import { gatewayUrls } from './link/gateway-urls.js';
import { Connection } from './link/connection.js';
import { EarlySocket } from './link/early-socket.js';
import { Handover } from './link/handover.js';
import { watchPage } from './link/page-events.js';
import type { PhoneOptions } from './options.js';
import {
  canCall,
  canReconnect,
  canSendDigits,
  initialSnapshot,
  isMicrophoneSilenced,
  isTestingAudio,
  liveCall,
  ringingTone,
  type Link,
  type Snapshot,
} from './snapshot.js';
import { Store } from './store.js';
import { translator, type Translate } from './texts.js';

const maxNumberLength = 256;
const maxNameLength = 64;
const maxPageLength = 2000;
const maxDigitsShown = 32;

/**
 * A phone with no user interface. It takes a line on `connect()`. Call the methods that make sound
 * (`call`, `callDestination`, `answer`, `redial`, `tap`, `testAudio`) from a click.
 * One that does not fit the state does nothing.
 */
export class Phone {
  readonly t: Translate;
  private readonly store = new Store<Snapshot>(initialSnapshot);
  private readonly lifetime = new AbortController();
  /** @internal */
  protected readonly devices: Devices;
  private readonly context: Context;
  /** @internal */
  protected readonly connection: Connection;
  private readonly early: EarlySocket;
  private readonly handover: Handover;
  private readonly log: CallLog;
  private readonly control: CallControl;
  private readonly audioTest: AudioTest;
  private started = false;

  constructor(private readonly options: PhoneOptions = {}) {
    const { gateway = '.', site = 'default', siteToken, incoming, saveCalls = true, audio, texts } = options;
    const { store } = this;
    const devices = (this.devices = new Devices(store, this.lifetime.signal, audio));
    const urls = gatewayUrls(new URL(gateway, location.href), site);
    this.t = translator(texts);
    const token = () => (typeof siteToken === 'function' ? siteToken() : siteToken);
    const received = (message: ServerMessage) => this.receive(message);
    this.early = new EarlySocket({ ...urls, siteToken: token, received });
    this.connection = new Connection({
      ...urls,
      introduce: () => ({
        siteToken: token(),
        incoming,
        destination: options.destination?.slice(0, maxNameLength),
      }),
      changed: (link) => this.linkChanged(link),
      received,
    });
    const send = (message: ClientMessage) => this.early.send(message) || this.connection.send(message);
    this.context = { store, devices, iceServers: [], prepares: true, send };
    this.handover = new Handover(urls.socketUrl);
    this.log = new CallLog(saveCalls ? urls.socketUrl : undefined);
    this.control = new CallControl(this.context, this.log);
    this.audioTest = new AudioTest(this.context);

    const recentCalls = this.log.read();
    store.update({ recentCalls, lastNumber: recentCalls.find(({ peer }) => peer.number)?.peer.number });
    store.subscribe(() => {
      devices.microphone.silence(isMicrophoneSilenced(store.get()));
      devices.speaker.ring(this.tone());
      this.connection.setInCall(liveCall(store.get()) !== undefined);
    });
  }

  readonly getSnapshot = (): Snapshot => this.store.get();

  /** Returns the function that unsubscribes. */
  readonly subscribe = (listener: () => void): (() => void) => this.store.subscribe(listener);

  /** Whether a page in this tab has left a call for `connect()` to take over. */
  get hasCallToResume(): boolean {
    return this.handover.peek() !== undefined;
  }

  /** Asks for a line, or takes over the last page's call. Where `canReconnect`, it asks again. */
  connect(): void {
    if (canReconnect(this.store.get())) {
      this.dismiss();
      return this.connection.open(this.connection.token);
    }
    if (this.started) return;
    this.started = true;
    const reason = pageProblem();
    if (reason) return this.linkChanged({ state: 'offline', reason });
    const events = {
      left: () => this.leave(),
      returned: () => this.enter(),
      woke: () => this.connection.check(),
      stored: () => {
        this.store.update({ recentCalls: this.log.read() });
        // A page can be back from the cache before the last one has left its call. A frame must not take it.
        if (self === top && this.hasCallToResume && !liveCall(this.store.get())) this.enter();
      },
    };
    watchPage(events, this.lifetime.signal);
    this.enter();
  }

  /**
   * Connects the audio path ahead of a call or an answer. Call it on a hover or a touch, as often as you like.
   * The microphone stays off, and before `connect()` no line is taken.
   */
  prepare(): void {
    const snapshot = this.store.get();
    const isEarly = !this.started && !pageProblem();
    if (isEarly) this.early.open();
    if (isEarly || snapshot.call?.state === 'incoming' || (canCall(snapshot) && !isTestingAudio(snapshot)))
      this.control.audio.prepare();
  }

  /** The option `audio`, for a phone that was made before the click. Call it before `connect()`. */
  useAudio(audio: UnlockedAudio): void {
    this.devices.speaker.use(audio);
  }

  /** Hangs up and gives the line back, for good. */
  close(): void {
    this.started = true;
    this.lifetime.abort();
    this.control.close();
    this.control.audio.spare.discard();
    this.connection.close();
    this.linkChanged({ state: 'offline', reason: 'closed' });
    this.devices.speaker.close();
  }

  call(number: string): void {
    if (number.trim()) this.place((page) => this.control.dial(tidy(number), page));
  }

  /** Calls one of the site's named destinations, whose number stays in the gateway. */
  callDestination(name: string): void {
    if (name) this.place((page) => this.control.dialDestination(name.slice(0, maxNameLength), page));
  }

  redial(): void {
    this.call(this.store.get().lastNumber ?? '');
  }

  answer(): void {
    this.devices.unlock();
    this.control.answer();
  }

  /** Cancels, declines or hangs up. */
  hangUp(): void {
    this.control.hangUp();
  }

  setMuted(muted: boolean): void {
    if (liveCall(this.store.get())) this.store.update({ muted });
  }

  hold(): void {
    this.control.hold();
  }

  resume(): void {
    this.command({ type: 'resume' });
  }

  /** Sounds a key. In a call it is also sent to the other side. */
  press(key: string): void {
    const snapshot = this.store.get();
    if (!/^[0-9*#A-D]$/.test(key)) return;
    if (liveCall(snapshot)) {
      if (!canSendDigits(snapshot)) return;
      this.command({ type: 'dtmf', digit: key });
      this.store.update({ sentDigits: (snapshot.sentDigits + key).slice(-maxDigitsShown) });
    }
    this.dismiss();
    this.devices.speaker.beep(key);
  }

  forward(number: string): void {
    this.command({ type: 'forward', number: tidy(number) });
  }

  transfer(number: string): void {
    this.command({ type: 'transfer', number: tidy(number) });
  }

  /** "Ask first": holds the other party and calls `number`. */
  consult(number: string): void {
    this.command({ type: 'consult', number: tidy(number) });
  }

  switchParty(): void {
    this.command({ type: 'switch' });
  }

  completeTransfer(): void {
    this.command({ type: 'complete-transfer' });
  }

  goBack(): void {
    this.command({ type: 'go-back' });
  }

  /** Clears the last call's outcome. */
  dismiss(): void {
    if (!liveCall(this.store.get())) this.store.update({ call: undefined, notice: undefined });
  }

  /** The click that "Tap to hear" and "Tap to continue" ask for. It also tries a failed microphone again. */
  tap(): void {
    const call = liveCall(this.store.get());
    this.devices.unlock();
    if (call && call.state !== 'incoming') void this.devices.microphone.open();
  }

  chooseMicrophone(microphoneId: string): void {
    this.devices.choose({ microphoneId });
  }

  chooseSpeaker(speakerId: string): void {
    this.devices.choose({ speakerId });
  }

  /** From 0 to 1. It changes too often for the snapshot, so a meter polls it. */
  inputLevel(): number {
    return this.devices.inputLevel();
  }

  testAudio(): void {
    if (!canCall(this.store.get()) || isTestingAudio(this.store.get())) return;
    this.dismiss();
    this.devices.unlock();
    this.control.audio.spare.discard();
    void this.audioTest.start();
  }

  stopAudioTest(): void {
    this.audioTest.stop();
  }

  clearRecentCalls(): void {
    this.store.update({ recentCalls: this.log.clear(), lastNumber: undefined });
  }

  private place(dial: (page?: string) => void): void {
    if (!canCall(this.store.get())) return;
    this.audioTest.stop();
    // In this order the microphone is already opening while the speaker starts.
    dial(this.options.sendPage ? location.pathname.slice(0, maxPageLength) : undefined);
    this.devices.unlock();
  }

  private command(message: ClientMessage): void {
    // Any button is the gesture that a blocked speaker waits for.
    if (liveCall(this.store.get())) this.devices.unlock();
    if (liveCall(this.store.get()) && this.connection.send(message)) this.store.update({ notice: undefined });
  }

  private enter(): void {
    const parcel = this.handover.take();
    // Until the link is reported, an inherited call would look connected.
    this.store.update({ link: { state: 'connecting' } });
    if (parcel) this.control.inherit(parcel.call, parcel.muted);
    this.connection.open(parcel?.token, this.early.take());
  }

  private leave(): void {
    const { token } = this.connection;
    const call = this.control.resumable;
    if (token && call) this.handover.leave({ token, call, muted: this.store.get().muted });
    this.audioTest.stop();
    this.connection.send({ type: 'leaving' });
    this.connection.close();
    this.control.release();
  }

  private linkChanged(link: Link): void {
    if (link.state === 'open') return this.store.update({ link });
    this.store.update({ link, line: liveCall(this.store.get()) && this.store.get().line });
    this.audioTest.stop('no-connection');
    this.control.linkLost(link.state === 'offline' && link.reason !== 'unreachable');
  }

  /** @internal */
  protected tone(): ReturnType<typeof ringingTone> {
    return ringingTone(this.store.get());
  }

  /** @internal */
  protected receive(message: ServerMessage): void {
    const { store, control, audioTest } = this;
    switch (message.type) {
      case 'welcome':
        this.context.prepares = message.prepares === true;
        if (!message.resumed) store.update({ line: undefined });
        return control.welcomed(message.resumed);
      case 'site':
        return store.update({ site: { name: message.name, features: message.features } });
      case 'line':
        return store.update({ line: message.line });
      case 'ice-servers':
        this.context.iceServers = message.iceServers;
        return;
      case 'call':
        audioTest.stop();
        return control.show(message.call);
      case 'media-answer':
        audioTest.accept(message);
        return control.audio.accept(message);
      case 'dtmf':
        return store.update({
          receivedDigits: (store.get().receivedDigits + message.digit).slice(-maxDigitsShown),
        });
      case 'notice':
        if (message.notice.action === 'audio-test') audioTest.stop();
        return control.noticed(message.notice);
      case 'error':
        audioTest.stop('no-connection');
        return control.refused();
    }
  }
}

/** The gateway judges the number. This only keeps a long paste from being a malformed message. */
function tidy(number: string): string {
  return number.trim().slice(0, maxNumberLength);
}
