/** An id made from a name: "Sales & Support" gives sales-support, or sales-support-2 if that is taken. */
export function freeId(name: string, fallback: string, taken: ReadonlySet<string>): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const stem = words?.join('-').slice(0, 50) ?? fallback;
  let id = stem;
  for (let count = 2; taken.has(id); count++) id = `${stem}-${count}`;
  return id;
}
