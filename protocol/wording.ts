import type { z } from 'zod';

const typeNames: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of fields',
  record: 'a set of fields',
};

const units: Record<string, string> = { string: ' characters', array: ' entries' };

const formats: Record<string, string> = {
  date: 'must be a date such as 2030-12-24',
  datetime: 'must be a time such as 2030-12-24T09:30:00Z',
};

const choices = (values: readonly unknown[]): string =>
  values.map((value) => JSON.stringify(value)).join(', ');

/** What is wrong with a value, to follow its name, where its schema has no words of its own. */
export function plainWording(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined
        ? 'is missing'
        : `must be ${typeNames[issue.expected] ?? issue.expected}`;
    case 'too_small':
      if (issue.origin === 'array') return `needs at least ${issue.minimum}`;
      if (issue.origin !== 'string')
        return issue.inclusive ? `must be ${issue.minimum} or more` : `must be more than ${issue.minimum}`;
      return issue.minimum === 1 ? 'must not be empty' : `must have ${issue.minimum} characters or more`;
    case 'too_big':
      return `must not be more than ${issue.maximum}${units[issue.origin] ?? ''}`;
    case 'invalid_value':
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${choices(issue.values)}`;
    case 'invalid_format':
      return formats[issue.format];
    case 'invalid_key':
      return issue.issues[0]?.message;
    case 'unrecognized_keys':
      return `has the unknown field${issue.keys.length > 1 ? 's' : ''} ${choices(issue.keys)}`;
    default:
      return undefined;
  }
}
