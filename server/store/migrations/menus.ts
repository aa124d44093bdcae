import { createRecordTable, createTable, type Migration } from './tables.js';

export const menus: Migration = async (db) => {
  await createRecordTable(db, 'menus');
  await createRecordTable(db, 'ring_groups');
  await createTable(db, 'prompts', 'id', { id: 'text', samples: 'integer', used_at: 'bigint' });
  await createTable(db, 'prompt_chunks', ['prompt_id', 'part'], {
    prompt_id: 'text',
    part: 'integer',
    data: 'binary',
  });
};
