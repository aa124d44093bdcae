import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';

const nobody = 65534;

/** Debian keeps the server's programs off the PATH. */
function programFolder() {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = [
    ...versions.map((name) => join(debian, name, 'bin')),
    ...process.env.PATH!.split(delimiter),
  ];
  const folder = folders.find((folder) => existsSync(join(folder, 'initdb')));
  if (!folder) throw new Error('These tests need PostgreSQL, and found no initdb. See docs/testing.md.');
  return folder;
}

/** PostgreSQL refuses to run as root. The root of a user namespace has no other user, but can pose as one. */
function unprivileged() {
  if (process.getuid?.() !== 0) return { prefix: [], user: {} };
  const isOnlyUser = /^\s*0\s+\d+\s+1\s*$/.test(readFileSync('/proc/self/uid_map', 'utf8'));
  return isOnlyUser
    ? { prefix: ['unshare', `--map-user=${nobody}`, `--map-group=${nobody}`], user: {} }
    : { prefix: [], user: { uid: nobody, gid: nobody } };
}

/** A real server in a folder of its own, which listens on a Unix socket there and nowhere else. */
export class TestPostgres {
  private readonly folder = mkdtempSync(join(tmpdir(), 'ringdown-pg-'));
  private readonly as = unprivileged();
  private server?: ChildProcess;
  private databases = 0;

  static async create() {
    const postgres = new TestPostgres();
    if (postgres.as.user.uid) chownSync(postgres.folder, nobody, nobody);
    const [program, ...args] = postgres.command('initdb', '-U', 'ringdown', '-A', 'trust', '-E', 'UTF8');
    await promisify(execFile)(program, [...args, '--no-sync', '--no-locale'], postgres.options);
    await postgres.start();
    return postgres;
  }

  /** The URL of a new, empty database. */
  async newDatabase() {
    const name = `test${++this.databases}`;
    await this.query(`create database ${name}`);
    return this.url(name);
  }

  async query(text: string, url = this.url('postgres')) {
    const client = new pg.Client(url).on('error', () => {});
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  async start() {
    const settings = [
      'listen_addresses=',
      'fsync=off',
      'shared_buffers=16MB',
      'dynamic_shared_memory_type=mmap',
    ];
    const flags = settings.flatMap((setting) => ['-c', setting]);
    const [program, ...args] = this.command('postgres', '-k', this.folder, ...flags);
    const server = (this.server = spawn(program, args, {
      ...this.options,
      stdio: ['ignore', 'ignore', 'pipe'],
    }));
    let log = '';
    server.stderr.on('data', (text) => (log += text));
    process.once('exit', this.abort);
    while (!(await this.query('select 1').catch(() => false))) {
      if (server.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
      await sleep(30);
    }
  }

  /** Cuts every connection. `start` brings it back with its data. */
  async stop() {
    process.off('exit', this.abort);
    if (this.server?.exitCode === null && this.server.kill('SIGINT')) await once(this.server, 'exit');
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private readonly abort = () => void this.server?.kill('SIGQUIT');

  private get options() {
    return { ...this.as.user, cwd: this.folder };
  }

  private command(name: string, ...args: string[]) {
    const words = [...this.as.prefix, join(programFolder(), name), '-D', join(this.folder, 'data'), ...args];
    return words as [string, ...string[]];
  }

  private url(database: string) {
    return `postgres://ringdown@localhost:5432/${database}?host=${encodeURIComponent(this.folder)}`;
  }
}
