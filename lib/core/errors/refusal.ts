import type { z } from 'zod';

/** A request or a file that we will not take. Its message is written for the person who brought it. */
export class Refusal extends Error {
  override name = 'Refusal';
  constructor(
    message: string,
    /** Messages by the dotted path of the input field that caused them. */
    readonly fields: Record<string, string> = {},
  ) {
    super(message);
  }
}

/** A form shows it at that field. */
export const refusalAt = (field: string, message: string): Refusal => new Refusal(message, { [field]: message });

export class Forbidden extends Refusal {
  override name = 'Forbidden';
}

/** Also stands for another partner's record, so that a guess learns nothing. */
export class NotFound extends Refusal {
  override name = 'NotFound';
}

export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue): [string, string] => [issue.path.join('.'), issue.message]);
  const message = problems.slice(0, 5).map(([path, text]) => (path ? `${path}: ${text}` : text));
  throw new Refusal(message.join('; '), Object.fromEntries(problems.reverse()));
}
