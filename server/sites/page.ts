/**
 * The page that a visitor is on, in a form that is safe in any header and on any phone's display.
 * The query and fragment are dropped, since they often hold personal data.
 */
export function pageAddress(origin: string, path: string | undefined): string | undefined {
  if (path === undefined || !URL.canParse(origin) || !URL.canParse(path, origin)) return undefined;
  const { protocol, host } = new URL(origin);
  const page = `${host}${new URL(path, origin).pathname}`.replace(/(?:%[\da-f]{2}|[^\w./:~-])+/gi, '_');
  return `${protocol}//${page}`.slice(0, 200);
}

/** Phones show little, so the scheme goes and a long path is cut. */
export function callerNameFor(page: string): string {
  return page.replace(/^\w+:\/\/(www\.)?|\/$/g, '').slice(0, 60);
}
