import type { Address } from '../../util/network.js';
import { parseVia } from './fields.js';
import { formatMessage, type Fields, type SipRequest } from './message.js';

const reasons: Record<number, string> = {
  100: 'Trying',
  180: 'Ringing',
  183: 'Session Progress',
  200: 'OK',
  202: 'Accepted',
  302: 'Moved Temporarily',
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  407: 'Proxy Authentication Required',
  408: 'Request Timeout',
  415: 'Unsupported Media Type',
  420: 'Bad Extension',
  422: 'Session Interval Too Small',
  480: 'Temporarily Unavailable',
  481: 'Call/Transaction Does Not Exist',
  483: 'Too Many Hops',
  486: 'Busy Here',
  487: 'Request Terminated',
  488: 'Not Acceptable Here',
  491: 'Request Pending',
  500: 'Server Internal Error',
  503: 'Service Unavailable',
  603: 'Decline',
};

export function statusLine(status: number): string {
  return `SIP/2.0 ${status} ${reasons[status] ?? (status < 300 ? 'OK' : 'Failed')}`;
}

/** The request's Via list, with the top one saying where it really came from (RFC 3261 §18.2.1, RFC 3581). */
export function stampedVias(request: SipRequest, source: Address): string[] {
  const [top = '', ...rest] = request.list('via');
  const bare = top.replace(/;\s*(rport|received)\b[^;]*/gi, '');
  const rport = parseVia(top)?.params.has('rport') ? `;rport=${source.port}` : '';
  return [`${bare};received=${source.address}${rport}`, ...rest];
}

export interface Reply {
  status: number;
  /** Added to To if it has none. */
  tag: string;
  headers?: Fields;
  body?: string;
}

/** RFC 3261 §8.2.6 and §12.1.1. */
export function formatResponse(request: SipRequest, source: Address, reply: Reply): string {
  const { status, tag, headers, body } = reply;
  const addsTag = status > 100 && request.tag('to') === undefined;
  const core = {
    Via: stampedVias(request, source),
    'Record-Route': addsTag && status < 300 ? request.lines('record-route') : undefined,
    From: request.get('from'),
    To: `${request.get('to')}${addsTag ? `;tag=${tag}` : ''}`,
    'Call-ID': request.callId,
    CSeq: request.get('cseq'),
  };
  return formatMessage(statusLine(status), { ...core, ...headers }, body);
}
