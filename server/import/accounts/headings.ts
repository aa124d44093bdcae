import { FileError, headingKey, type Row } from '../table/table.js';

/** The headings of each column. Where a file has several of one list, the earliest in the list counts. */
const wordings = {
  username: `sip username, sip user, sip user id, username, extension, extension number, extension no, ext, ext no,
    user extension, user, user id, login, account, sip account, sip uri, sip address, number, sip id, line,
    benutzername, benutzer, nebenstelle, durchwahl, utilisateur, nom d'utilisateur, identifiant, poste, usuario`,
  password: `sip password, sip secret, auth password, authentication password, registration password, secret,
    password, passwd, pass, pwd, pw, passwort, kennwort, mot de passe, contraseña, clave`,
  domain: `sip domain, domain, sip server, server, registrar, sip registrar, pbx, host, hostname, sip host,
    domain name, server address, server name, server ip, pbx address, pbx host, pbx ip, realm,
    serveur, domaine, servidor, dominio`,
  port: 'sip port, server port, port, puerto',
  authUsername: `auth username, auth user, auth id, auth name, auth user id, authentication id, authenticate id,
    authentication name, authentication user, authentication username, authorization name, authorization user,
    authorization username, registration name`,
  displayName: `display name, caller id name, caller name, cid name, name, full name, label,
    anzeigename, nom affiché, nom, nombre`,
  firstName: 'first name, given name, vorname, prénom',
  lastName: 'last name, surname, family name, nachname',
  transport: 'transport, sip transport, transport protocol',
  proxy: 'outbound proxy, proxy, sip proxy, proxy server',
  pool: 'pool',
  register: 'register',
  registerSeconds: 'register seconds',
  codec: 'codec',
  dtmf: 'dtmf',
  srtp: 'srtp',
  holdMusic: 'hold music',
  enabled: 'enabled',
  maxCalls: 'max calls',
  reserved: 'reserved',
  technology: 'tech, technology',
};

export type Field = keyof typeof wordings;
/** Where each field is, counted from 0. */
export type Columns = Partial<Record<Field, number>>;

const keys = Object.entries(wordings).map(
  ([field, list]) => [field as Field, list.split(',').map(headingKey)] as const,
);

export const knownHeadings = keys.flatMap(([, list]) => list);

export function columnsOf({ cells }: Row): Columns {
  const given = cells.map(headingKey);
  const columns: Columns = {};
  for (const [field, list] of keys) {
    const key = list.find((key) => given.includes(key));
    if (key) columns[field] = given.indexOf(key);
  }
  // In FreePBX's export these describe the phone, as the PBX reaches it.
  if (given.includes('devicetype') || given.includes('sipdriver')) {
    for (const field of ['domain', 'port', 'proxy'] as const) {
      if (/^(host|port|outboundproxy)$/.test(given[columns[field] ?? -1] ?? '')) delete columns[field];
    }
  }
  return columns;
}

/** Two columns under one heading leave no way to choose. */
export function refuseTwins({ cells, line }: Row, columns: Record<string, number>): void {
  const given = cells.map(headingKey);
  for (const column of Object.values(columns)) {
    const twin = given.lastIndexOf(given[column] ?? '');
    if (twin === column) continue;
    throw new FileError(
      `Line ${line}: columns ${column + 1} and ${twin + 1} have the same heading. Rename one.`,
    );
  }
}
