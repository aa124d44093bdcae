import { randomInt } from 'node:crypto';
import type { Account } from '../../protocol/accounts.js';
import type { Codec, RtpEndpoint, RtpStream } from '../engine/media-server.js';
import {
  readDescription,
  writeDescription,
  type Description,
  type Direction,
  type Format,
  type Layout,
  type RemoteDescription,
} from './sdp.js';

export type Mismatch = 'no-common-codec' | 'encryption-mismatch';
type Preferences = Pick<Account, 'codec' | 'srtp'>;

const codecFormats: Record<Codec, Format> = {
  PCMU: { payloadType: 0, name: 'PCMU', clockRate: 8000 },
  PCMA: { payloadType: 8, name: 'PCMA', clockRate: 8000 },
  opus: { payloadType: 111, name: 'opus', clockRate: 48_000 },
};

const codecsOf = ({ codec }: Preferences): Codec[] => [...new Set<Codec>([codec, 'PCMU', 'PCMA'])];
const same = (a: Format, b: Format): boolean => a.name === b.name && a.clockRate === b.clockRate;
const sends = (direction: Direction): boolean => direction === 'sendrecv' || direction === 'sendonly';
const receives = (direction: Direction): boolean => direction === 'sendrecv' || direction === 'recvonly';

function directionOf(send: boolean, receive: boolean): Direction {
  if (send) return receive ? 'sendrecv' : 'sendonly';
  return receive ? 'recvonly' : 'inactive';
}

/** RFC 2543 put a call on hold with this address (RFC 3264 §8.4). */
const takesAudio = (remote: RemoteDescription): boolean =>
  receives(remote.direction) && remote.address !== '0.0.0.0';

interface Choice {
  remote: RemoteDescription;
  codec: Codec;
  audio: Format;
  dtmf?: Format;
}

/** From an offer we pick by our own order, which spares transcoding. In an answer, the peer has picked. */
function choose(sdp: string, preferences: Preferences, role: 'offer' | 'answer'): Choice | Mismatch {
  const remote = readDescription(sdp);
  if (!remote) return /^m=audio \d+ UDP\/TLS/m.test(sdp) ? 'encryption-mismatch' : 'no-common-codec';
  if (preferences.srtp ? !remote.crypto : remote.profile.includes('SAVP')) return 'encryption-mismatch';
  const common = codecsOf(preferences).flatMap((codec) => {
    const audio = remote.formats.find(({ name }) => name === codec);
    return audio ? [{ codec, audio }] : [];
  });
  if (role === 'answer')
    common.sort((a, b) => remote.formats.indexOf(a.audio) - remote.formats.indexOf(b.audio));
  const [best] = common;
  if (!best) return 'no-common-codec';
  const events = remote.formats.filter(({ name }) => name === 'telephone-event');
  const at = (rate: number): Format | undefined => events.find(({ clockRate }) => clockRate === rate);
  return { remote, ...best, dtmf: at(best.audio.clockRate) ?? at(8000) };
}

/** Why this offer cannot be answered, if so. */
export function mismatchOf(offer: string, preferences: Preferences): Mismatch | undefined {
  const choice = choose(offer, preferences, 'offer');
  return typeof choice === 'string' ? choice : undefined;
}

/** Offer and answer (RFC 3264) for one dialog, applied to its RTP endpoint. */
export class Negotiator {
  /** Whether our descriptions say that we hold the call. */
  holding = false;
  remoteHeld = false;
  /** Whether the peer has said that it sends audio. */
  expectsAudio = false;
  /** Whether the peer takes RFC 4733 events now. */
  hasDtmf = false;
  /** Where the peer's SIP comes from. */
  signallingAddress: string;
  private formats: Format[];
  private layout: Layout = { lines: [''], audioAt: 0 };
  private profile: string;
  private cryptoTag = 1;
  private offered: Direction = 'sendrecv';
  private remoteDirection?: Direction;
  private applied?: string;
  private last?: string;
  private readonly origin = { id: randomInt(2 ** 31), version: 0 };

  constructor(
    readonly endpoint: RtpEndpoint,
    private readonly preferences: Preferences,
    signallingAddress: string,
  ) {
    this.signallingAddress = signallingAddress;
    this.profile = preferences.srtp ? 'RTP/SAVP' : 'RTP/AVP';
    this.formats = this.withOurOthers([]);
  }

  /** `open`: the peer asked for this offer, and may use it to end its own hold (RFC 6337 §5.3). */
  offer({ open = false } = {}): string {
    this.offered = directionOf(open || !(this.holding && this.remoteHeld), !this.holding);
    return this.describe(this.formats, this.offered);
  }

  async takeAnswer(sdp: string | undefined): Promise<Mismatch | undefined> {
    const choice = choose(sdp ?? '', this.preferences, 'answer');
    if (typeof choice === 'string') return choice;
    // Many PBXs answer our own hold with `inactive`, which says nothing of theirs.
    if (this.offered === 'sendrecv' || takesAudio(choice.remote))
      this.remoteHeld = !takesAudio(choice.remote);
    await this.apply(choice, sends(this.offered), 'offerer');
    return undefined;
  }

  /** An offer that is refused leaves everything as it was. */
  async answer(offer: string): Promise<{ sdp: string } | Mismatch> {
    const choice = choose(offer, this.preferences, 'offer');
    if (typeof choice === 'string') return choice;
    const { remote, audio, dtmf } = choice;
    const chosen = dtmf ? [audio, dtmf] : [audio];
    const repeatsItsAnswer =
      this.holding && remote.direction === 'inactive' && this.remoteDirection === 'inactive';
    if (!repeatsItsAnswer) this.remoteHeld = !takesAudio(remote);
    this.formats = this.withOurOthers(chosen);
    this.layout = remote.layout;
    this.profile = remote.profile;
    this.cryptoTag = remote.crypto?.tag ?? 1;
    await this.apply(choice, true, 'answerer');
    return {
      sdp: this.describe(chosen, directionOf(takesAudio(remote), sends(remote.direction) && !this.holding)),
    };
  }

  /** A payload type keeps its meaning for the whole session (§8.3.2), so the peer's numbers come first. */
  private withOurOthers(settled: Format[]): Format[] {
    const codecs = codecsOf(this.preferences).map((codec) => codecFormats[codec]);
    const events = [{ payloadType: 101, name: 'telephone-event', clockRate: 8000 }];
    if (this.preferences.codec === 'opus')
      events.push({ payloadType: 110, name: 'telephone-event', clockRate: 48_000 });
    const others = [...codecs, ...events].filter(
      (ours) => !settled.some((theirs) => same(ours, theirs) || ours.payloadType === theirs.payloadType),
    );
    return [...settled, ...others];
  }

  private async apply(choice: Choice, maySend: boolean, role: 'offerer' | 'answerer'): Promise<void> {
    const { remote, codec, audio, dtmf } = choice;
    const numbers = (format: Format): { send: number; receive: number } => ({
      send: format.payloadType,
      receive: (this.formats.find((ours) => same(ours, format)) ?? format).payloadType,
    });
    const stream: RtpStream = {
      remote: { address: remote.address, port: remote.port },
      remoteRtcp: remote.rtcp,
      signallingAddress: this.signallingAddress,
      codec,
      payloadTypes: numbers(audio),
      dtmf: dtmf && { ...numbers(dtmf), clockRate: dtmf.clockRate },
      packetMs: remote.packetMs,
      send: maySend && takesAudio(remote),
      srtpKey: this.preferences.srtp ? remote.crypto?.key : undefined,
    };
    this.remoteDirection = remote.direction;
    this.expectsAudio = sends(remote.direction);
    this.hasDtmf = dtmf !== undefined;
    // A session refresh changes nothing, and must not open the stream to a new source.
    const wanted = JSON.stringify(stream);
    if (wanted === this.applied) return;
    this.applied = wanted;
    await this.endpoint.configure(stream, role);
  }

  /** The version rises exactly when the description changes (§8). */
  private describe(formats: Format[], direction: Direction): string {
    const { address, port, srtpKey } = this.endpoint.local;
    const crypto = srtpKey ? { tag: this.cryptoTag, key: srtpKey } : undefined;
    const { layout, profile } = this;
    const description: Description = { address, port, layout, profile, crypto, formats, direction };
    if (writeDescription(description, this.origin) !== this.last) this.origin.version++;
    this.last = writeDescription(description, this.origin);
    return this.last;
  }
}
