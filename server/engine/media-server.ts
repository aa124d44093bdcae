/**
 * Endpoints and bridges. SDP toward a PBX is negotiated once, in `sip/`, and an engine gets the result.
 * A method rejects when its work fails. On a closed endpoint, commands do nothing.
 */
import type { EventEmitter } from 'node:events';
import type { Address } from '../util/network.js';

export type Codec = 'PCMU' | 'PCMA' | 'opus';

/** The two sides may number one format differently (RFC 3264 §5.1). A peer may send with either number. */
export interface PayloadTypes {
  send: number;
  receive: number;
}

/** An SDES key for AES_CM_128_HMAC_SHA1_80: 30 bytes of master key and salt, in base64 (RFC 4568). */
export type SrtpKey = string;

/** What an offer and its answer have settled. */
export interface RtpStream {
  remote: Address;
  /** Where RTCP goes: the peer's `a=rtcp`, or the port after `remote`. */
  remoteRtcp: Address;
  /**
   * The address that the peer's SIP comes from. RTP is taken from `remote`. For a peer behind NAT the
   * endpoint may latch, once for each `configure`, onto a source at this address or at `remote`'s.
   */
  signallingAddress: string;
  codec: Codec;
  payloadTypes: PayloadTypes;
  /** RFC 4733 events, if the peer has them. Their clock may be 8 kHz although the codec is Opus. */
  dtmf?: PayloadTypes & { clockRate: number };
  /** The packet time that the peer asks for. */
  packetMs: number;
  /** False while the peer will not take audio: it holds the call, or the stream is inactive. */
  send: boolean;
  /** The peer's key, exactly when the endpoint was made with `srtp`. */
  srtpKey?: SrtpKey;
}

export interface RtpStats {
  /** Audio, comfort noise and DTMF accepted from the peer, bridged or not. */
  packetsReceived: number;
  packetsLost: number;
  jitterMs: number;
}

export interface Endpoint {
  /** Idempotent, and never rejects. A partner in a bridge stays open, unbridged. */
  close(): Promise<void>;
}

export interface WebRtcEndpoint extends Endpoint {
  /** The SDP answer, with all of our candidates. */
  readonly answer: string;
  /** True once ICE and DTLS are done; false if they fail or it is closed first. The caller sets the deadline. */
  readonly connected: Promise<boolean>;
  /** Resolves if the path ends, once connected, other than by `close()`. */
  readonly lost: Promise<void>;
}

export interface RtpEndpoint extends Endpoint, EventEmitter<{ dtmf: [digit: string] }> {
  /** What to put in our SDP. Read it after `configure` when answering; it keeps what an offer has said. */
  readonly local: Address & { srtpKey?: SrtpKey };
  /**
   * Applies a negotiation, the first or a later one; a bridge stays in place. `role` is ours:
   * as `offerer` we have already told the peer `local`, so none of it may change.
   */
  configure(stream: RtpStream, role: 'offerer' | 'answerer'): Promise<void>;
  /** Queues one RFC 4733 event. */
  sendDtmf(digit: string): Promise<void>;
  stats(): Promise<RtpStats>;
}

export interface RtpOptions {
  /** The IP address of the PBX or robot, which decides the address that we announce. */
  peer: string;
  srtp: boolean;
}

/** The endpoints of one call, which live on one media server and so can be bridged. */
export interface MediaSession {
  /** Resolves if the media server dies. Every endpoint is then closed. */
  readonly lost: Promise<void>;
  /**
   * Answers a browser's offer with `codec` alone. The offer is a visitor's text: its candidates are
   * ignored, so that the gateway sends only to where ICE checks come from. Rejects if it is unusable.
   */
  createWebRtc(offer: string, codec: Codec): Promise<WebRtcEndpoint>;
  createRtp(options: RtpOptions): Promise<RtpEndpoint>;
  /**
   * Lets two endpoints hear each other, in place of any bridge that either had. A WebRTC endpoint must be
   * connected. An RTP endpoint may be bridged before its first `configure`, so that no first word is lost.
   * Audio passes through when the codecs agree, and is transcoded when not. DTMF does not cross.
   */
  bridge(a: Endpoint, b: Endpoint): Promise<void>;
  /** Once this resolves, no audio passes to or from the endpoint. */
  unbridge(endpoint: Endpoint): Promise<void>;
  /** Closes every endpoint, also those still being made. Idempotent, and never rejects. */
  close(): Promise<void>;
}

export interface MediaServer {
  /** Picks the least loaded healthy server. Rejects if there is none. */
  openSession(): Promise<MediaSession>;
}
