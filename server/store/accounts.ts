import { randomUUID } from 'node:crypto';
import type { Selectable } from 'kysely';
import type { Account, AccountPatch, NewAccount, PublicAccount } from '../../protocol/accounts.js';
import type { Page, PageQuery } from '../../protocol/common.js';
import { ConflictError, NotFoundError, SettingError } from '../util/errors.js';
import { toPage } from './page.js';
import { edit } from './revision.js';
import type { Database, Tables } from './schema.js';
import type { Secrets } from './secrets.js';

type Row = Selectable<Tables['accounts']>;
type Settings = Omit<NewAccount, 'username' | 'domain' | 'password'>;

function toPublic({ id, username, domain, settings }: Omit<Row, 'seq'>): PublicAccount {
  return { id, username, domain, ...(JSON.parse(settings) as Settings) };
}

export class AccountStore {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  /** With passwords, for the pool alone. */
  async all(): Promise<Account[]> {
    const rows = await this.db.selectFrom('accounts').selectAll().orderBy('seq').execute();
    return rows.map((row) => this.toAccount(row));
  }

  /** Refuses a key that did not seal the stored passwords, before anything is sealed with it. */
  async checkKey(): Promise<void> {
    const row = await this.db.selectFrom('accounts').selectAll().limit(1).executeTakeFirst();
    if (row) this.toAccount(row);
  }

  async page({ limit, after = 0 }: PageQuery): Promise<Page<PublicAccount>> {
    const query = this.db.selectFrom('accounts').selectAll().where('seq', '>', after).orderBy('seq');
    return toPage(await query.limit(limit + 1).execute(), limit, toPublic);
  }

  async get(id: string): Promise<PublicAccount> {
    return toPublic(await rowOf(this.db, id));
  }

  add(account: NewAccount): Promise<PublicAccount> {
    return edit(this.db, async (tx) => {
      const row = this.toRow({ ...account, id: randomUUID() });
      await refuseTwin(tx, row);
      await tx.insertInto('accounts').values(row).execute();
      return toPublic(row);
    });
  }

  update(id: string, patch: AccountPatch): Promise<PublicAccount> {
    return edit(this.db, async (tx) => {
      const row = this.toRow({ ...this.toAccount(await rowOf(tx, id)), ...patch });
      await refuseTwin(tx, row);
      await tx.updateTable('accounts').set(row).where('id', '=', id).execute();
      return toPublic(row);
    });
  }

  remove(id: string): Promise<void> {
    return edit(this.db, async (tx) => {
      await rowOf(tx, id);
      await tx.deleteFrom('accounts').where('id', '=', id).execute();
    });
  }

  private toRow({ id, username, domain, password, ...settings }: Account): Omit<Row, 'seq'> {
    return {
      id,
      username,
      domain,
      sealed_password: this.secrets.seal(password, id),
      settings: JSON.stringify(settings),
    };
  }

  private toAccount(row: Row): Account {
    const password = this.secrets.unseal(row.sealed_password, row.id);
    if (password !== undefined) return { ...toPublic(row), password };
    throw new SettingError(
      'RINGDOWN_SECRET_KEY: the stored passwords were encrypted with another key. Set that key, or restore secret.key in the data folder.',
    );
  }
}

async function rowOf(db: Database, id: string): Promise<Row> {
  const row = await db.selectFrom('accounts').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw new NotFoundError(`There is no account with the id ${id}.`);
  return row;
}

async function refuseTwin(db: Database, { id, username, domain }: Omit<Row, 'seq'>): Promise<void> {
  const twin = await db
    .selectFrom('accounts')
    .select('id')
    .where((where) => where.and({ username, domain }).and('id', '!=', id))
    .executeTakeFirst();
  if (twin) throw new ConflictError(`The account ${username} at ${domain} exists already (id ${twin.id}).`);
}
