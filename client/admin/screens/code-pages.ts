/** For a file that is not Unicode. */
export const encodings: Record<string, string> = {
  '': 'Tell from the file',
  'windows-1252': 'Western European (1252)',
  'windows-1250': 'Central European (1250)',
  'windows-1251': 'Cyrillic (1251)',
  'windows-1253': 'Greek (1253)',
  'windows-1254': 'Turkish (1254)',
  'windows-1257': 'Baltic (1257)',
};
