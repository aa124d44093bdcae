import { Phone as PhoneIcon, PhoneOff, Volume2 } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { matchesAny, normaliseNumber } from '../../../../protocol/numbers.js';
import type { SiteView } from '../../../../protocol/sites.js';
import { alertOf, canCall, liveCall, Phone, statusOf, type Snapshot } from '../../../sdk/index.js';
import { request } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { Loading, Notice } from '../../ui/states.js';

interface Line {
  phone: Phone;
  snapshot: Snapshot;
}

/** A visitor's phone, which holds a line for as long as it is shown. */
function useLine(site: string): Line | undefined {
  const [line, setLine] = useState<Line>();
  useEffect(() => {
    const phone = new Phone({ gateway: `${location.origin}/`, site });
    const unsubscribe = phone.subscribe(() => setLine({ phone, snapshot: phone.getSnapshot() }));
    phone.connect();
    return () => {
      unsubscribe();
      phone.close();
    };
  }, [site]);
  return line;
}

function Dialler({ site, phone, snapshot }: Line & { site: SiteView }): ReactNode {
  const { attempt } = useFeedback();
  const [typed, setTyped] = useState<string>();
  const line = snapshot.line?.state === 'ready' ? snapshot.line : undefined;
  const echo = line?.practice?.find(({ kind }) => kind === 'echo')?.number;
  const text = typed ?? echo ?? '';
  const number = normaliseNumber(text);
  const isPractice = line?.practice?.some((entry) => entry.number === number);
  const inCall = liveCall(snapshot) !== undefined;
  const status = statusOf(snapshot, phone.t);
  const alert = alertOf(snapshot, phone.t);
  const allow = (pattern: string) =>
    attempt(
      request('changeSite', { id: site.id, body: { allowedNumbers: [...site.allowedNumbers, pattern] } }),
      `Visitors may now dial ${pattern}`,
    );
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        phone.call(text);
      }}
    >
      <div className="dialler">
        <TextField
          label="Number"
          name="number"
          type="tel"
          hint={
            echo
              ? `On the practice PBX, ${echo} echoes what you say.`
              : 'A phone near you, such as your own extension.'
          }
          value={text}
          onChange={setTyped}
        />
        {/* One button, so that the focus stays on it as the call starts and ends. */}
        <Button
          type="submit"
          look={inCall ? 'danger' : 'primary'}
          icon={inCall ? PhoneOff : PhoneIcon}
          busy={!inCall && !(canCall(snapshot) && text.trim())}
          onClick={(event) => {
            if (!inCall) return;
            event.preventDefault();
            phone.hangUp();
          }}
        >
          {inCall ? 'Hang up' : 'Call'}
        </Button>
      </div>
      {number && !isPractice && !matchesAny(site.allowedNumbers, number) && (
        <Notice tone="warning" action={<Button onClick={() => allow(number)}>Allow {number}</Button>}>
          Visitors may dial only what you allow, and that goes for this call too.
        </Notice>
      )}
      <p className="call-status">
        <strong role="status" data-state={status.state}>
          {status.text}
        </strong>
        {line && <small>From line {line.line.number}</small>}
      </p>
      {snapshot.line?.state === 'waiting' && snapshot.line.reason === 'all-in-use' && (
        <Notice action={<Link to="/pools">See who has them</Link>}>
          Each open phone holds a line. If you have one in another tab, close it.
        </Notice>
      )}
      {alert && <Notice tone="bad">{alert}</Notice>}
      {snapshot.tap && (
        <Button icon={Volume2} onClick={() => phone.tap()}>
          Tap to hear
        </Button>
      )}
    </form>
  );
}

export function TestCall({ site }: { site: SiteView }): ReactNode {
  const line = useLine(site.id);
  return line ? <Dialler site={site} {...line} /> : <Loading />;
}
