import { createTable, index, type Migration } from './tables.js';

export const recordings: Migration = async (db) => {
  await createTable(db, 'recordings', 'listed', {
    kind: 'text',
    'call_id?': 'text',
    started_at: 'bigint',
    samples: 'bigint',
    record: 'text',
  });
  await index(db, 'recordings', 'call_id').execute();
  await index(db, 'recordings', 'started_at').execute();
  await createTable(db, 'recording_chunks', ['recording_id', 'part'], {
    recording_id: 'text',
    part: 'integer',
    data: 'binary',
  });
};
