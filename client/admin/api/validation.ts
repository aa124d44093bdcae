/** Must load before any schema is made. */
import { z } from 'zod';

// Zod would otherwise try `eval`, which the content security policy reports.
z.config({ jitless: true });
