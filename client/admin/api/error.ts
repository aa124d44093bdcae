import type { z } from 'zod';

export interface FieldError {
  /** With dots, as in `limits.callsAtOnce` or `origins.2`. */
  path: string;
  message: string;
  /** For a menu: the id and the name of the node that has the field. */
  node?: string;
  name?: string;
}

export class ApiError extends Error {
  constructor(
    /** 0 when no answer came. */
    readonly status: number,
    message: string,
    readonly fields: FieldError[] = status === 400 ? fieldErrorsIn(message) : [],
  ) {
    super(message);
  }
}

/** Reads what `describeIssues` wrote. A message may itself contain "; ". */
function fieldErrorsIn(detail: string): FieldError[] {
  return detail.split(/; (?=[a-z][\w.-]*: )/).flatMap((part) => {
    const [, path, message] = /^([a-z][\w.-]*): (.+)$/s.exec(part) ?? [];
    return path && message ? [{ path, message }] : [];
  });
}

export function invalid(fields: FieldError[]): ApiError {
  return new ApiError(400, fields.map(({ path, message }) => `${path}: ${message}`).join('; '), fields);
}

/** In a form, a value of the wrong type is an empty or mistyped field. */
function formWording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && ['number', 'int'].includes(issue.expected))
    return 'must be a whole number';
  const isEmpty = issue.code === 'invalid_type' || (issue.code === 'too_small' && issue.input === '');
  return isEmpty ? 'must be filled in' : undefined;
}

/** Throws what the gateway would answer, without the round trip. */
export function validate(schema: z.ZodType, value: unknown): void {
  const issues = schema.safeParse(value, { error: formWording }).error?.issues;
  if (!issues) return;
  throw invalid(issues.map(({ path, message }) => ({ path: path.join('.'), message })));
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}
