import { Voicemail } from 'lucide-react';
import type { ReactNode } from 'react';
import { recordingKinds } from '../../../../protocol/recordings.js';
import { useApi } from '../../api/queries.js';
import { Segments } from '../../ui/filters.js';
import { Page, Panel } from '../../ui/page.js';
import { Pager, usePageQuery } from '../../ui/pager.js';
import { useParamState } from '../../ui/params.js';
import { Empty, Loaded } from '../../ui/states.js';
import { RecordingTable } from './recording-table.js';

const nothing = {
  all: ['No recordings yet', 'A menu can take voice messages, and a site can record its calls.'],
  message: ['No voice messages yet', 'Callers leave them at a node of a menu that takes a voice message.'],
  call: ['No recorded calls yet', "Switch on “Record calls” in a site's general settings."],
} as const;

export function RecordingsScreen(): ReactNode {
  const { oneOf, filter } = useParamState();
  const kind = oneOf('show', recordingKinds);
  const recordings = useApi('listRecordings', { query: { kind, ...usePageQuery() } });
  const [title, advice] = nothing[kind ?? 'all'];
  const empty = (
    <Empty icon={Voicemail} title={title}>
      {advice}
    </Empty>
  );
  return (
    <Page
      title="Recordings"
      about="Voice messages and recorded calls. They are kept for as long as the history."
      actions={
        <Segments
          label="Show"
          options={{ all: 'All', message: 'Messages', call: 'Calls' }}
          value={kind ?? 'all'}
          onChange={(show) => filter({ show })}
        />
      }
    >
      <Panel>
        <Loaded query={recordings}>
          {(page) => (
            <>
              <RecordingTable recordings={page.items} empty={empty} />
              <Pager page={page} />
            </>
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}

/** For a call's own page. Most calls have none, and then it shows nothing. */
export function CallRecordings({ callId }: { callId: string }): ReactNode {
  const items = useApi('listRecordings', { query: { callId } }).data?.items.filter(
    (item) => item.callId === callId,
  );
  if (!items?.length) return null;
  return (
    <Panel title="Recordings">
      <RecordingTable recordings={items} />
    </Panel>
  );
}
