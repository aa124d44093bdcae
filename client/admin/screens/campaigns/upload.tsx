import type { ReactNode } from 'react';
import type { CampaignView } from '../../../../protocol/campaigns.js';
import { request } from '../../api/client.js';
import { Table } from '../../ui/table.js';
import { FileImport, PreviewRows } from '../file-import.js';

export function UploadDialog(props: { campaign: CampaignView; onClose: () => void }): ReactNode {
  const { id, mode, country } = props.campaign;
  const text = mode === 'message' ? 'Message' : 'Note';
  const national = country ? `are read as ${country}'s` : 'are dialled as they are written';
  return (
    <FileImport
      title="Upload a list"
      noun="contact"
      hint={`CSV, text or xlsx: "number;${text.toLowerCase()}" on each line, or columns with headings. National numbers ${national}.`}
      send={(body, query) => request('importContacts', { id, query, body })}
      rows={({ preview, imported }) => (
        <PreviewRows shown={preview.length} total={imported}>
          <Table
            label="Preview"
            rows={preview}
            columns={{
              Number: ({ number, timeZone }) => (
                <>
                  <strong>{number}</strong>
                  <small>{timeZone}</small>
                </>
              ),
              [text]: ({ message, note }) => (
                <>
                  {message}
                  {message ? <small>{note}</small> : note}
                </>
              ),
              Line: ({ line }) => line,
            }}
          />
        </PreviewRows>
      )}
      onClose={props.onClose}
    />
  );
}
