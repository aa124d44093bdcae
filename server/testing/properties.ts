/** Loaded before every unit test. A failure prints its seed, and `PROPERTY_SEED` explores others. */
import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.PROPERTY_SEED ?? 1) });
