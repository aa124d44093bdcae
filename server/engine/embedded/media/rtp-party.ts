import { DtmfDetector } from '../../../audio/dtmf.js';
import { ticksPerMs } from '../../../audio/frame.js';
import { parseSenderReports } from '../../../audio/rtcp.js';
import { parseRtp } from '../../../audio/rtp.js';
import { newSrtpKey, Srtp } from '../../../audio/srtp.js';
import type { Clock } from '../../../util/clock.js';
import type { Address } from '../../../util/network.js';
import type { Codec, PayloadTypes, RtpStats, RtpStream, SrtpKey } from '../../media-server.js';
import { DtmfSender } from './dtmf-sender.js';
import { EarlyPackets } from './early-packets.js';
import { Latch } from './latch.js';
import { Party } from './party.js';
import type { PortPair } from './ports.js';

const REPORT_MS = 5000;

type Content = Codec | 'dtmf' | 'noise';

/** What each payload type carries. Those of RFC 3551 §6 are always understood, as a peer may switch between them. */
function contentsOf({ codec, payloadTypes, dtmf }: RtpStream): Map<number, Content> {
  const contents = new Map<number, Content>([
    [0, 'PCMU'],
    [8, 'PCMA'],
    [13, 'noise'],
  ]);
  // Where the two sides' numbers clash, ours decide (RFC 3264 §5.1).
  for (const side of ['send', 'receive'] satisfies (keyof PayloadTypes)[]) {
    if (dtmf) contents.set(dtmf[side], 'dtmf');
    contents.set(payloadTypes[side], codec);
  }
  return contents;
}

/** A PBX, a phone or a robot: RTP or SDES-SRTP on a pair of ports. */
export class RtpParty extends Party {
  private stream?: RtpStream;
  private contents = new Map<number, Content>();
  private readonly rtpLatch = new Latch();
  private readonly rtcpLatch = new Latch();
  private readonly early = new EarlyPackets();
  private readonly detector = new DtmfDetector();
  private readonly keys: DtmfSender;
  private readonly srtpOut?: Srtp;
  private srtpIn?: Srtp;
  private packetsReceived = 0;

  constructor(
    private readonly ports: PortPair,
    private readonly options: { srtp: boolean; clock: Clock; onDtmf: (digit: string) => void },
  ) {
    super(options.clock);
    if (options.srtp) this.srtpOut = new Srtp(newSrtpKey());
    this.keys = new DtmfSender(this.clock, {
      begin: (ms) => {
        const { codec, dtmf } = this.stream!;
        this.outbound.beginEvent(this.clock.now(), ms, ticksPerMs(codec));
        return dtmf?.clockRate ?? 8000;
      },
      send: (payload, first) => {
        const { dtmf, send } = this.stream!;
        if (dtmf && send) this.sendRtp(this.outbound.event(payload, dtmf.send, first));
      },
    });
    ports.rtp.listen((data, from) => {
      const arrival = this.clock.now();
      if (!this.receiveRtp(data, from, arrival)) this.early.keep({ data, from, arrival });
    });
    ports.rtcp.listen((data, from) => this.receiveRtcp(data, from));
  }

  get srtpKey(): SrtpKey | undefined {
    return this.srtpOut?.key;
  }

  protected get listening(): boolean {
    return this.stream?.send === true && !this.keys.sounding;
  }

  configure(stream: RtpStream): void {
    const { srtpKey, codec, packetMs } = stream;
    if ((srtpKey !== undefined) !== this.options.srtp) throw new Error('Only one side has an SRTP key.');
    if (srtpKey !== undefined && srtpKey !== this.srtpIn?.key) {
      this.srtpIn = new Srtp(srtpKey);
      this.outbound.renewIfWrapped();
    }
    const now = this.clock.now();
    // Packets of the new codec that came ahead of the negotiation were counted, but not yet heard.
    if (codec !== this.stream?.codec) this.inbound.reset();
    this.stream = stream;
    this.contents = contentsOf(stream);
    this.rtpLatch.negotiate(stream.remote, stream.signallingAddress, now);
    this.rtcpLatch.negotiate(stream.remoteRtcp, stream.signallingAddress, now);
    this.setFormat({ codec, packetMs }, stream.payloadTypes.send);
    this.startReports(REPORT_MS);
    for (const { data, from, arrival } of this.early.take(stream.remote, now)) {
      this.receiveRtp(data, from, arrival);
    }
  }

  sendDtmf(digit: string): void {
    if (!this.stream?.dtmf) throw new Error('The peer has not agreed to telephone events.');
    this.keys.queue(digit);
  }

  stats(): RtpStats {
    const { packetsLost, jitterMs } = this.inbound.reception;
    return { packetsReceived: this.packetsReceived, packetsLost, jitterMs };
  }

  override close(): void {
    super.close();
    this.keys.close();
    this.ports.close();
  }

  protected sendRtp(plain: Buffer): void {
    const data = this.srtpOut ? this.srtpOut.protectRtp(plain) : plain;
    if (data) this.ports.rtp.send(data, this.rtpLatch.destination!);
  }

  protected sendRtcp(plain: Buffer): void {
    this.ports.rtcp.send(this.srtpOut?.protectRtcp(plain) ?? plain, this.rtcpLatch.destination!);
  }

  /** False if the packet means nothing under the present negotiation. */
  private receiveRtp(data: Buffer, from: Address, arrival: number): boolean {
    if (!this.rtpLatch.admits(from, arrival)) return false;
    const plain = this.srtpIn ? this.srtpIn.unprotectRtp(data) : data;
    const packet = plain && parseRtp(plain);
    if (!packet) return false;
    const content = this.contents.get(packet.payloadType);
    if (content === undefined) {
      this.inbound.other(packet);
      return false;
    }
    this.rtpLatch.heard(from, arrival);
    this.packetsReceived++;
    if (content === 'dtmf' || content === 'noise') {
      this.inbound.other(packet);
      const digit = content === 'dtmf' ? this.detector.detect(packet, arrival) : undefined;
      if (digit) this.options.onDtmf(digit);
    } else {
      this.hearAudio(packet, content, arrival);
    }
    return true;
  }

  private receiveRtcp(data: Buffer, from: Address): void {
    const now = this.clock.now();
    if (!this.rtcpLatch.admits(from, now)) return;
    const plain = this.srtpIn ? this.srtpIn.unprotectRtcp(data) : data;
    const reports = plain && parseSenderReports(plain);
    if (!reports) return;
    this.rtcpLatch.heard(from, now);
    this.hearReports(reports);
  }
}
