/** The keys of ITU-T E.161, row by row, with their letters. */
export const keys = [
  '1',
  '2ABC',
  '3DEF',
  '4GHI',
  '5JKL',
  '6MNO',
  '7PQRS',
  '8TUV',
  '9WXYZ',
  '*',
  '0',
  '#',
].map((legend) => ({ key: legend.charAt(0), letters: legend.slice(1) }));
