import { z } from 'zod';
import { plainWording } from './wording.js';

z.config({ customError: plainWording });

export const idSchema = z
  .string()
  .regex(/^[a-z0-9][a-z0-9_-]{0,62}$/i, 'use letters, digits, "-" and "_", 63 at most');

/** One line of text, which can therefore stand in a SIP header. */
export const lineOfText = (max: number): z.ZodString =>
  z
    .string()
    .max(max)
    .regex(/^\P{Cc}*$/u, 'must not contain line breaks or control characters');

export const pageQuerySchema = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  /** The `next` of the page before. */
  after: z.coerce.number().int().nonnegative().optional(),
});

export type PageQuery = z.infer<typeof pageQuerySchema>;

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export const pageOf = <Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; next: z.ZodNullable<z.ZodString> }> =>
  z.object({ items: z.array(item), next: z.string().nullable() });

/** ISO 8601, in UTC. */
export const timeSchema = z.iso.datetime();
/** A switch in a query string. */
export const flagSchema = z.stringbool().default(false);

/** "field: what is wrong", for each fault. */
export function describeIssues(error: z.ZodError): string {
  return error.issues
    .slice(0, 10)
    .map(({ path, message }) =>
      path.length > 0
        ? `${path.join('.')}: ${message}`
        : message.replace(/^(?=is |must |has )/, 'The input '),
    )
    .join('; ');
}
