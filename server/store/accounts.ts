import { randomUUID } from 'node:crypto';
import type { Selectable } from 'kysely';
import type { Account, AccountPatch, NewAccount } from '../../protocol/accounts.js';
import { ConflictError, NotFoundError, SettingError } from '../util/errors.js';
import { Meta } from './meta.js';
import { ensurePool } from './pools.js';
import { requireStored } from './references.js';
import { edit } from './revision.js';
import type { Database, Tables } from './schema.js';
import type { Secrets } from './secrets.js';

type Row = Selectable<Tables['accounts']>;
type Settings = Omit<NewAccount, 'username' | 'domain' | 'password'>;
/** With an `id` it changes that account, and without one it is new. */
export type AccountWrite = NewAccount & { id?: string };

export interface Listed {
  /** Its place in the order of adding. */
  seq: number;
  account: Account;
}

/** Well under SQLite's limit on the values in one statement. */
const rowsPerInsert = 250;

export class AccountStore {
  /** By sealed password, which is new at each write. An unchanged account stays the same object. */
  private known = new Map<string, Listed>();
  private knownRevision?: string;

  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  /** With passwords. Rejects if the key is not the one that sealed them. */
  async listed(): Promise<Listed[]> {
    const revision = (await new Meta(this.db).get('revision')) ?? '';
    if (revision !== this.knownRevision)
      [this.known, this.knownRevision] = [await this.read(this.db), revision];
    return [...this.known.values()];
  }

  async all(): Promise<Account[]> {
    return (await this.listed()).map(({ account }) => account);
  }

  async get(id: string): Promise<Account> {
    return this.toAccount(await rowOf(this.db, id));
  }

  add(account: NewAccount): Promise<Account> {
    return edit(this.db, (tx) => this.put(tx, { ...account, id: randomUUID() }));
  }

  update(id: string, patch: AccountPatch): Promise<Account> {
    return edit(this.db, async (tx) => this.put(tx, { ...this.toAccount(await rowOf(tx, id)), ...patch }));
  }

  /** Writes all that `plan` returns, or nothing. */
  async putMany(plan: (existing: Account[]) => AccountWrite[], { dryRun = false } = {}): Promise<void> {
    if (dryRun) return void plan(await this.all());
    await edit(this.db, async (tx) => {
      const existing = [...(await this.read(tx)).values()].map(({ account }) => account);
      const accounts = plan(existing).map((account) => ({ ...account, id: account.id ?? randomUUID() }));
      const owners = new Map(existing.map((account) => [identityOf(account), account.id]));
      for (const account of accounts) {
        refuseTwin(account, owners.get(identityOf(account)));
        owners.set(identityOf(account), account.id);
      }
      await this.write(tx, accounts);
    });
  }

  /** Gives what it was. */
  remove(id: string): Promise<Account> {
    return edit(this.db, async (tx) => {
      const row = await rowOf(tx, id);
      await tx.deleteFrom('accounts').where('id', '=', id).execute();
      return this.toAccount(row);
    });
  }

  private async read(db: Database): Promise<Map<string, Listed>> {
    const rows = await db.selectFrom('accounts').selectAll().orderBy('seq').execute();
    const listed = (row: Row): Listed =>
      this.known.get(row.sealed_password) ?? { seq: row.seq, account: this.toAccount(row) };
    return new Map(rows.map((row) => [row.sealed_password, listed(row)]));
  }

  private async put(tx: Database, account: Account): Promise<Account> {
    const { username, domain } = account;
    const twin = tx
      .selectFrom('accounts')
      .select('id')
      .where((where) => where.and({ username, domain }));
    refuseTwin(account, (await twin.executeTakeFirst())?.id);
    await this.write(tx, [account]);
    return account;
  }

  private async write(tx: Database, accounts: Account[]): Promise<void> {
    for (const pool of new Set(accounts.map(({ pool }) => pool))) await ensurePool(tx, pool);
    for (const menu of new Set(accounts.flatMap(({ menu }) => menu ?? [])))
      await requireStored(tx, 'menu', menu, 'menu');
    for (let start = 0; start < accounts.length; start += rowsPerInsert) {
      await tx
        .insertInto('accounts')
        .values(accounts.slice(start, start + rowsPerInsert).map((account) => this.toRow(account)))
        .onConflict((conflict) =>
          conflict.column('id').doUpdateSet((row) => ({
            username: row.ref('excluded.username'),
            domain: row.ref('excluded.domain'),
            sealed_password: row.ref('excluded.sealed_password'),
            settings: row.ref('excluded.settings'),
          })),
        )
        .execute();
    }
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

  private toAccount({ id, username, domain, sealed_password, settings }: Row): Account {
    const password = this.secrets.unseal(sealed_password, id);
    if (password !== undefined)
      return { id, username, domain, password, ...(JSON.parse(settings) as Settings) };
    throw new SettingError(
      'RINGDOWN_SECRET_KEY: the stored passwords were encrypted with another key. Set that key, or restore secret.key in the data folder.',
    );
  }
}

const identityOf = ({ username, domain }: NewAccount): string => `${username} ${domain}`;

async function rowOf(db: Database, id: string): Promise<Row> {
  const row = await db.selectFrom('accounts').selectAll().where('id', '=', id).executeTakeFirst();
  if (!row) throw new NotFoundError(`There is no account with the id ${id}.`);
  return row;
}

/** `owner` is the id of the account that has this username and domain now. */
function refuseTwin({ id, username, domain }: Account, owner: string | undefined): void {
  if (owner && owner !== id) throw new ConflictError(`The account ${username} at ${domain} exists already.`);
}
