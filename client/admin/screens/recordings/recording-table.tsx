import { Download, Play, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import type { Recording } from '../../../../protocol/recordings.js';
import { durationText } from '../../../sdk/wording.js';
import { request, urlOf } from '../../api/client.js';
import { Button, IconButton } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { useFeedback } from '../../ui/feedback.js';
import { capitalised, formatTime } from '../../ui/format.js';
import { Notice } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Time } from '../../ui/time.js';
import './recordings.css';

const callerOf = ({ from }: Recording): string => from || 'a visitor';

const nameOf = (recording: Recording): string =>
  `${recording.kind === 'message' ? 'message' : 'call'} from ${callerOf(recording)}`;

function Player({ recording, onClose }: { recording: Recording; onClose: () => void }): ReactNode {
  const [failed, setFailed] = useState(false);
  return (
    <Dialog title={capitalised(nameOf(recording))} onClose={onClose}>
      <div className="stack">
        <p className="soft">
          {formatTime(recording.startedAt)}
          {recording.kind === 'call' && '. The visitor is on the left, and the other party on the right.'}
        </p>
        <audio
          className="player"
          src={urlOf('playRecording', { id: recording.id })}
          aria-label="Recording"
          controls
          autoPlay
          onError={() => setFailed(true)}
        />
        {failed && (
          <Notice tone="bad">
            It could not be played. It may have been deleted, or the gateway does not answer.
          </Notice>
        )}
      </div>
    </Dialog>
  );
}

function Actions(recording: Recording): ReactNode {
  const { ask } = useFeedback();
  const [playing, setPlaying] = useState(false);
  const { id } = recording;
  const name = `the ${nameOf(recording)}`;
  const remove = () =>
    ask({
      title: `Delete ${recording.kind === 'call' ? 'the recording of ' : ''}${name}?`,
      text: 'The audio is removed for good. The call stays in the history.',
      action: 'Delete',
      run: () => request('deleteRecording', { id }),
      done: 'Deleted the recording',
    });
  return (
    <>
      <Button icon={Play} aria-label={`Play ${name}`} onClick={() => setPlaying(true)}>
        Play
      </Button>
      <a
        className="button bare"
        href={urlOf('playRecording', { id, query: { download: true } })}
        download
        aria-label={`Download ${name}`}
        title={`Download ${name}`}
      >
        <Download className="icon" aria-hidden />
      </a>
      <IconButton label={`Delete ${name}`} icon={Trash2} onClick={remove} />
      {playing && <Player recording={recording} onClose={() => setPlaying(false)} />}
    </>
  );
}

export function RecordingTable({
  recordings,
  empty,
}: {
  recordings: Recording[];
  empty?: ReactNode;
}): ReactNode {
  return (
    <Table
      label="Recordings"
      rows={recordings}
      columns={{
        From: (recording) => {
          const caller = capitalised(callerOf(recording));
          return (
            <>
              {recording.callId ? <Link to={`/calls/${recording.callId}`}>{caller}</Link> : caller}
              <small>{recording.kind === 'message' ? 'Voice message' : 'Recorded call'}</small>
            </>
          );
        },
        To: ({ node, menu, to, site }) => (
          <>
            {node ?? to}
            <small>{menu ? `Menu ${menu}` : site && `Site ${site}`}</small>
          </>
        ),
        Started: ({ startedAt }) => <Time at={startedAt} />,
        Length: ({ seconds }) => durationText(1000 * Math.max(1, seconds)),
      }}
      actions={(recording) => <Actions {...recording} />}
      empty={empty}
    />
  );
}
