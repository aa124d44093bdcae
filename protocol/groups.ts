import { z } from 'zod';
import { idSchema, lineOfText } from './common.js';
import { phoneNumberSchema } from './sites.js';

export const maxGroupSize = 20;
/** An outgoing call gives up after this long. */
export const maxRingSeconds = 120;

const fields = {
  name: lineOfText(80).trim().min(1),
  numbers: z
    .array(phoneNumberSchema)
    .min(1, 'give at least one number')
    .max(maxGroupSize, `give ${maxGroupSize} numbers at most`)
    .refine((numbers) => new Set(numbers).size === numbers.length, 'must not hold a number twice'),
  strategy: z.enum(['together', 'in-turn']),
  /** For all of them together, or for each in turn. */
  ringSeconds: z.int().min(1).max(maxRingSeconds),
};

export const newGroupSchema = z.strictObject({
  ...fields,
  /** Made from the name if it is not given. */
  id: idSchema.optional(),
  strategy: fields.strategy.default('together'),
  ringSeconds: fields.ringSeconds.default(20),
});
export const groupPatchSchema = z.strictObject(fields).partial();
export const groupSchema = z.object({ id: z.string(), ...fields, numbers: z.array(z.string()) });

/** A ring group. It has no lines of its own: its calls use the pool of the site or menu that rings it. */
export type Group = z.infer<typeof groupSchema>;
export type NewGroup = z.infer<typeof newGroupSchema>;
export type GroupPatch = z.infer<typeof groupPatchSchema>;
