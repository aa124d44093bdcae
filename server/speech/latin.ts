/** Letters that Unicode does not take apart into a plain one and an accent, and typographic punctuation. */
const plain: [RegExp, string][] = [
  [/[ßẞ]/g, 'ss'],
  [/æ/gi, 'ae'],
  [/œ/gi, 'oe'],
  [/ø/gi, 'o'],
  [/ł/gi, 'l'],
  [/[đð]/gi, 'd'],
  [/þ/gi, 'th'],
  [/ħ/gi, 'h'],
  [/ə/gi, 'e'],
  [/ı/g, 'i'],
  [/[‘’‚‛′ʼʻ´`]/g, "'"],
  [/[“”„‟″«»‹›]/g, '"'],
  [/[‐‑‒–−]/g, '-'],
  [/[™®©℠\p{Cf}]/gu, ''],
];

/** Writes Latin text in ASCII, which is all that the built-in engines know. Other scripts stay as they are. */
export function withoutAccents(text: string): string {
  const bare = text.normalize('NFD').replace(/(?<=\p{Script=Latin})\p{M}+/gu, '');
  return plain
    .reduce((result, [pattern, letters]) => result.replace(pattern, letters), bare)
    .normalize('NFKC');
}
