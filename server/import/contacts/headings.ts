import { headingKey, type Row } from '../table/table.js';

/** The headings of each column. Where a file has several of one list, the earliest in the list counts. */
const wordings = {
  number: `phone number, phone, telephone number, telephone, phone no, phone nr, tel, tel no, contact number,
    contact phone, primary phone, phone 1, phone 1 value, mobile number, mobile phone, mobile, mobile no,
    cell phone, cell number, cell, msisdn, e164, business phone, work phone, home phone, number, numbers,
    phone numbers, destination, to, extension, ext, telefonnummer, rufnummer, telefon, handy, nummer,
    numéro de téléphone, portable, número de teléfono, teléfono, móvil, celular, número, telefonszám`,
  message: `message, message text, messages, msg, text, announcement, script, tts, body,
    nachricht, ansage, texte, mensaje, texto, üzenet`,
  note: `note, notes, comment, comments, remark, remarks, info, description,
    notiz, bemerkung, remarque, commentaire, nota, notas, megjegyzés`,
  name: 'name, full name, contact name, customer name, display name, contact, customer, nom, nombre, név',
  firstName: 'first name, given name, vorname, prénom',
  lastName: 'last name, surname, family name, nachname, apellido',
  timeZone: 'time zone, tz, zeitzone, fuseau horaire, zona horaria, időzóna',
};

export type Field = keyof typeof wordings;
/** Where each field is, counted from 0. */
export type Columns = Partial<Record<Field, number>>;

const keys = Object.entries(wordings).map(
  ([field, list]) => [field as Field, list.split(',').map(headingKey)] as const,
);

export const knownHeadings = keys.flatMap(([, list]) => list);

const numberKeys = wordings.number.split(',').map(headingKey);
/** These may as well head row numbers, or the extension behind another column's number. */
const vague = new Set(['number', 'numbers', 'nummer', 'numero', 'to', 'destination', 'extension', 'ext']);
const phoneKey = /^(?:[a-z]*(?:phone|telefon)|mobile|cell|tel)(?:number|no|nummer)?\d*(?:value)?$/;
/** As whole words, since "Hotel" and "Automobile" end the same way. */
const phoneWords = /(?:^|[^a-z])(?:mobile|cell|tel)[\W_]*(?:number|no|nr)?[\W\d_]*$/i;

const namesPhone = (cell: string): boolean =>
  phoneKey.test(headingKey(cell)) || phoneWords.test(cell.slice(0, 100).replace(/(?<=[a-z])(?=[A-Z])/g, ' '));

export const isKnownHeading = (cell: string): boolean => knownHeadings.includes(headingKey(cell));

/** A heading that says no more than "number", which an order has too. */
export const namesAnyNumber = (cell: string): boolean => /^num(?:bers?|mer|ero)$/.test(headingKey(cell));

/** The columns that surely hold phone numbers, the best first. */
export function phoneColumnsOf({ cells }: Row): number[] {
  const given = cells.map(headingKey);
  const ranked = [
    ...numberKeys.filter((key) => !vague.has(key)),
    ...cells.filter(namesPhone).map(headingKey),
  ];
  return [...new Set(ranked.map((key) => given.indexOf(key)))].filter((column) => column >= 0);
}

export function columnsOf({ cells }: Row): Columns {
  const given = cells.map(headingKey);
  return Object.fromEntries(
    keys.flatMap(([field, list]) => {
      const key = list.find((key) => given.includes(key));
      return key ? [[field, given.indexOf(key)]] : [];
    }),
  );
}
