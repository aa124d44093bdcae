/** Must load before any schema is made. */
import { z } from 'zod';

z.config({
  // Zod would otherwise try `eval`, which the content security policy reports.
  jitless: true,
  customError: (issue) => {
    if (issue.code === 'invalid_type') {
      return ['number', 'int'].includes(issue.expected) ? 'must be a whole number' : 'must be filled in';
    }
    if (issue.code === 'too_small') {
      if (issue.origin === 'string') return 'must be filled in';
      return issue.origin === 'array'
        ? `needs at least ${issue.minimum}`
        : `must be ${issue.minimum} or more`;
    }
    if (issue.code === 'too_big') {
      const unit = issue.origin === 'string' ? ' characters' : issue.origin === 'array' ? ' entries' : '';
      return `must not be more than ${issue.maximum}${unit}`;
    }
    return undefined;
  },
});
