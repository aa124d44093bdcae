import type { ReactNode } from 'react';
import { ApiError, type FieldError } from '../../api/error.js';
import { capitalised, counted } from '../../ui/format.js';
import { Notice } from '../../ui/states.js';

export const problemsOf = (error: unknown): FieldError[] => (error instanceof ApiError ? error.fields : []);

function textOf({ node, path, message }: FieldError): string {
  const field = node ? path.slice(`nodes.${node}.`.length) : path;
  // Such a message goes on from the name of its field.
  return capitalised(
    field && /^(must|is|use) /.test(message) ? `${field.replace(/^.*\.(?=\D)/, '')} ${message}` : message,
  );
}

/** Why a menu was refused. With `onOpen`, each entry leads to its node, or to the settings. */
export function ProblemList({
  problems,
  onOpen,
}: {
  problems: FieldError[];
  onOpen?: (node?: string) => void;
}): ReactNode {
  if (problems.length === 0) return null;
  return (
    <Notice tone="bad">
      <strong>Not saved: the menu has {counted(problems.length, 'problem')}.</strong>
      <ul className="problems" tabIndex={onOpen ? undefined : 0}>
        {problems.map((problem, index) => {
          const where = problem.name ?? 'Settings';
          return (
            <li key={index}>
              {onOpen ? (
                <button type="button" onClick={() => onOpen(problem.node)}>
                  {where}
                </button>
              ) : (
                <strong>{where}</strong>
              )}
              : {textOf(problem)}.
            </li>
          );
        })}
      </ul>
    </Notice>
  );
}
