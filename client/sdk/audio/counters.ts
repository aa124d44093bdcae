/** The running totals and current estimates of one audio path. */
export interface Counters {
  at: number;
  packetsReceived: number;
  packetsLost: number;
  /** The share of our own packets that the gateway last reported lost, from 0 to 1. */
  uplinkLoss: number;
  jitterMs: number;
  roundTripMs: number;
  /** ICE checks, by which the browser keeps asking whether the gateway is there (RFC 7675). */
  checksSent: number;
  checksAnswered: number;
}

type Entry =
  | ({ type: 'inbound-rtp' } & RTCInboundRtpStreamStats)
  | { type: 'remote-inbound-rtp'; fractionLost?: number; roundTripTime?: number }
  | { type: 'transport'; selectedCandidatePairId?: string }
  | ({ type: 'candidate-pair'; selected?: boolean } & RTCIceCandidatePairStats);

export function countersOf(report: RTCStatsReport, at: number): Counters {
  const entries = [...report.values()] as Entry[];
  const all = <Type extends Entry['type']>(type: Type) =>
    entries.filter((entry): entry is Extract<Entry, { type: Type }> => entry.type === type);

  const streams = all('inbound-rtp');
  const [uplink] = all('remote-inbound-rtp');
  // FreeSWITCH reports everything as lost in its first report after a hold. A path that is really dead sends no report.
  const fractionLost = uplink?.fractionLost ?? 0;
  const pairId = all('transport')[0]?.selectedCandidatePairId;
  // Firefox marks the pair itself.
  const pair = all('candidate-pair').find(({ id, selected }) => id === pairId || selected);
  return {
    at,
    packetsReceived: streams.reduce((sum, stream) => sum + (stream.packetsReceived ?? 0), 0),
    packetsLost: streams.reduce((sum, stream) => sum + (stream.packetsLost ?? 0), 0),
    uplinkLoss: fractionLost < 0.99 ? fractionLost : 0,
    jitterMs: (streams.at(-1)?.jitter ?? 0) * 1000,
    roundTripMs: (pair?.currentRoundTripTime ?? uplink?.roundTripTime ?? 0) * 1000,
    checksSent: pair?.requestsSent ?? 0,
    checksAnswered: pair?.responsesReceived ?? 0,
  };
}
