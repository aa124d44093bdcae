import type { RtpParty } from './rtp-party.js';

export interface Media {
  direction?: 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive';
  codec?: 'PCMU' | 'PCMA' | 'G729';
  /** The payload type of RFC 4733 events, or `false` for a peer without them. */
  dtmf?: number | false;
  /** Another party than the script's own. */
  rtp?: RtpParty;
}

export interface Content {
  headers?: string[];
  sdp?: true | Media;
  body?: string;
}

export interface Reply extends Content {
  /** The method of the request to answer, if that is not the last message received. */
  to?: string;
  /** The To tag, for playing several forks. */
  tag?: string;
}

export interface Invitation extends Content {
  /** The From header, without its tag. */
  from?: string;
  /** Changes the text, for a peer with an unusual spelling. */
  respell?: (text: string) => string;
}

/** A step at which SIPp waits for the test. With `recall`, the lab lets it go on at once. */
export interface Pause {
  recall?: string;
}

const payloadTypes = { PCMU: 0, PCMA: 8, G729: 18 };
const contact = 'Contact: <sip:sipp@[local_ip]:[local_port]>';
const via = (branch: string) =>
  `Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-[pid]-[local_port]-${branch}`;
const keep = (header: string, variable: string) =>
  `<ereg regexp="[^ ].*" search_in="hdr" header="${header}:" assign_to="${variable}"/>`;

/**
 * Writes a SIPp scenario of one dialog, a method for each message. A message that the current step does
 * not expect is passed over, so a test asserts on the trace and on the script's reaching its end.
 */
export class Script {
  readonly pauses: Pause[] = [];
  private readonly steps: string[] = [];
  private from = '[$us];tag=sipp';
  private cseq = 0;
  private inviteCseq = 0;
  private sdpVersion = 0;
  private lastReceived = '';
  private inDialog = false;
  /** Requests come with our tag from here on. */
  private established = false;
  private dialling?: { uri: string };

  constructor(
    private readonly self: { number: string; proxy: string },
    private readonly rtp: RtpParty,
    /** Makes a further source of audio, to name in `sdp`. */
    readonly otherAudio: (tone: number) => RtpParty,
  ) {}

  /** Takes the call at once. */
  answer(reply: Reply = {}) {
    return this.expect('INVITE')
      .reply(200, { sdp: true, ...reply })
      .expect('ACK');
  }

  /** Calls a number, or a URI, and waits for the answer. */
  call(target: string, invitation: Invitation = {}) {
    return this.invite(target, invitation).expect(200).ack();
  }

  /** Waits for a request, and answers it. */
  accept(method: string, reply: Reply = {}) {
    this.expect(method).reply(200, method === 'INVITE' ? { sdp: true, ...reply } : reply);
    return method === 'INVITE' ? this.expect('ACK') : this;
  }

  /** Waits for an INVITE, the first or a later one, and refuses it. */
  refuse(status: number, reply: Reply = {}) {
    return this.expect('INVITE').reply(status, reply).expect('ACK');
  }

  /** Sends a request in the dialog, and waits for `status`. */
  ask(method: string, content: Content = {}, status = 200) {
    this.send(method, content).expect(status);
    return method === 'INVITE' ? this.ack() : this;
  }

  /** Reports how a REFER is going (RFC 3515 §2.4.4). */
  notify(status: number) {
    const state = status < 200 ? 'active;expires=60' : 'terminated;reason=noresource';
    const headers = ['Event: refer', `Subscription-State: ${state}`, 'Content-Type: message/sipfrag'];
    return this.ask('NOTIFY', { headers, body: `SIP/2.0 ${status} Reported` });
  }

  /** Waits until the test calls `proceed()`. */
  pause(recall?: string) {
    const index = this.pauses.push({ recall });
    this.lastReceived = recall ?? '';
    return this.add(
      `<nop><action><log message="paused ${index}"/></action></nop><recv request="GO${index}"/>`,
    );
  }

  /** Waits for a request by its method, or a response by its status. */
  expect(what: string | number) {
    const opens = !this.inDialog && (what === 200 || (what === 'INVITE' && !this.dialling));
    const kept = what === 200 ? keep('To', 'them') : keep('From', 'them') + keep('To', 'us');
    const match = `${typeof what === 'number' ? 'response' : 'request'}="${what}"`;
    this.inDialog ||= opens;
    this.lastReceived = String(what);
    return this.add(opens ? `<recv ${match} rrs="true"><action>${kept}</action></recv>` : `<recv ${match}/>`);
  }

  reply(status: number, { to, tag = 'sipp', ...content }: Reply = {}) {
    // SIPp remembers only its last message, so the lab shows it the earlier request's headers again.
    if (to && to !== this.lastReceived) this.pause(to);
    const first = this.lastReceived === 'INVITE' && (!this.established || tag !== 'sipp');
    if (first && status >= 200) this.established = true;
    const toHeader = first || this.lastReceived === 'CANCEL' ? `[last_To:];tag=${tag}` : '[last_To:]';
    const copied = ['[last_Via:]', '[last_Record-Route:]', '[last_From:]', toHeader, '[last_CSeq:]'];
    const resend = this.lastReceived === 'INVITE' && status >= 200;
    return this.write([`SIP/2.0 ${status} Scripted`, ...copied], content, resend);
  }

  invite(target: string, { from, respell, ...content }: Invitation = {}) {
    this.aimAt(target, from);
    this.write(this.firstTransaction('INVITE'), { sdp: true, ...content }, true, respell);
    return this.add('<recv response="100" optional="true"/>');
  }

  /** Sends a request outside any dialog. */
  request(method: string, number: string, content: Content = {}) {
    this.aimAt(number);
    return this.write(this.firstTransaction(method), content, true);
  }

  /** Waits for a reliable provisional response, and acknowledges it (RFC 3262). */
  prack(status: number) {
    const kept = keep('To', 'them') + keep('RSeq', 'rseq');
    this.add(`<recv response="${status}" rrs="true"><action>${kept}</action></recv>`);
    this.inDialog = true;
    return this.ask('PRACK', { headers: [`RAck: [$rseq] ${this.inviteCseq} INVITE`] });
  }

  /** Only for a peer whose timing is the point of the test. */
  wait(ms: number) {
    return this.add(`<pause milliseconds="${ms}"/>`);
  }

  cancel() {
    return this.write(this.firstTransaction('CANCEL'), {}, true);
  }

  send(method: string, content: Content = {}) {
    this.cseq++;
    if (method === 'INVITE') this.inviteCseq = this.cseq;
    return this.write(this.dialogRequest(method, this.cseq, `${this.cseq}`), content, true);
  }

  /** Acknowledges the response that was expected last. */
  ack(content: Content = {}) {
    const branch = `${this.inviteCseq}${this.lastReceived === '200' ? '-ack' : ''}`;
    const head = this.inDialog
      ? this.dialogRequest('ACK', this.inviteCseq, branch)
      : this.firstTransaction('ACK', '[last_To:]');
    return this.write(head, content, false);
  }

  toString() {
    // SIPp refuses a variable that is set and never read.
    const variables = ['us', 'them'].filter((name) => this.steps.join().includes(`assign_to="${name}"`));
    const reference = variables.length ? `<Reference variables="${variables}"/>` : '';
    return `<?xml version="1.0"?>\n<scenario name="lab">\n${this.steps.join('\n')}\n${reference}</scenario>\n`;
  }

  private aimAt(target: string, from = `<sip:${this.self.number}@${this.self.proxy}>`) {
    this.dialling = { uri: target.startsWith('sip:') ? target : `sip:${target}@${this.self.proxy}` };
    this.established = true;
    this.from = `${from};tag=sipp`;
    this.inviteCseq = ++this.cseq;
  }

  private firstTransaction(method: string, to = `To: <${this.dialling!.uri}>`) {
    const start = [`${method} ${this.dialling!.uri} SIP/2.0`, via(`${this.inviteCseq}`), 'Max-Forwards: 70'];
    return [...start, `From: ${this.from}`, to, `CSeq: ${this.inviteCseq} ${method}`];
  }

  private dialogRequest(method: string, cseq: number, branch: string) {
    const start = [`${method} [next_url] SIP/2.0`, via(branch), '[routes]', 'Max-Forwards: 70'];
    return [...start, `From: ${this.from}`, 'To: [$them]', `CSeq: ${cseq} ${method}`];
  }

  private sdp({ direction = 'sendrecv', codec = 'PCMU', dtmf = 101, rtp = this.rtp }: Media) {
    return [
      'v=0',
      `o=sipp 1 ${++this.sdpVersion} IN IP4 [local_ip]`,
      's=-',
      'c=IN IP4 [local_ip]',
      't=0 0',
      `m=audio ${rtp.port} RTP/AVP ${payloadTypes[codec]}${dtmf ? ` ${dtmf}` : ''}`,
      `a=rtpmap:${payloadTypes[codec]} ${codec}/8000`,
      ...(dtmf ? [`a=rtpmap:${dtmf} telephone-event/8000`, `a=fmtp:${dtmf} 0-15`] : []),
      `a=${direction}`,
    ].join('\n');
  }

  private write(head: string[], content: Content, resend: boolean, respell = (text: string) => text) {
    const { headers = [], sdp, body = '' } = content;
    const lines = [...head, 'Call-ID: [call_id]', 'User-Agent: SIPp', ...headers];
    if (!headers.some((header) => header.startsWith('Contact:'))) lines.push(contact);
    if (sdp) lines.push('Content-Type: application/sdp');
    const text = [...lines, 'Content-Length: [len]', '', sdp ? this.sdp(sdp === true ? {} : sdp) : body].join(
      '\n',
    );
    return this.add(`<send${resend ? ' retrans="500"' : ''}><![CDATA[\n${respell(text)}\n]]></send>`);
  }

  private add(step: string) {
    this.steps.push(step);
    return this;
  }
}
