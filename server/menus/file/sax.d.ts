/** The part of sax that is used. It ships no types. */
declare module 'sax' {
  interface Parser {
    /** From 0. */
    line: number;
    /** The name of the entity that is being read. */
    entity: string;
    ENTITIES: Record<string, string>;
    onerror(error: Error): void;
    onopentag(tag: { name: string; attributes: Record<string, string> }): void;
    onclosetag(): void;
    ontext(text: string): void;
    oncdata(text: string): void;
    write(text: string): void;
    close(): void;
  }
  const sax: { parser(strict: true): Parser };
  export default sax;
}
