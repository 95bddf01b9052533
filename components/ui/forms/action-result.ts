/** What every server action answers. */
export type ActionResult<Data = unknown> =
  /** After an unfinished one, such as a preview, its dialog stays open and its rows stay selected. */
  | { ok: true; message?: string; redirect?: string; data?: Data; isUnfinished?: true }
  | { ok: false; error: string; fields: Record<string, string> };

export type FormAction = (form: FormData) => Promise<ActionResult>;

/** A link or token that is shown once. A form shows it when the result's data is `{ secret }`. */
export interface Secret {
  label: string;
  value: string;
  hint?: string;
}
