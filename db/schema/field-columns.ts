import type { NotNull } from 'drizzle-orm';
import { integer, text } from 'drizzle-orm/pg-core';
import { instant, quantity } from './columns';
import { SESSION_FIELDS, type FieldKey, type FieldTable, type RequiredKey } from './session-fields';

const anyText = () => text();
const COLUMNS = {
  text: anyText,
  token: anyText,
  prose: anyText,
  mac: anyText,
  hex: anyText,
  time: instant,
  seconds: quantity,
  bytes: quantity,
  integer: () => integer(),
};

type ColumnFor<Key extends FieldKey> = ReturnType<(typeof COLUMNS)[FieldTable[Key]['type']]>;
type FieldColumns<Keys extends FieldKey> = {
  [Key in Keys]: Key extends RequiredKey ? NotNull<ColumnFor<Key>> : ColumnFor<Key>;
};

/** The columns of a table that holds these fields of a session. */
export function fieldColumns<Keys extends FieldKey>(keys: Keys[]): FieldColumns<Keys> {
  const columns = keys.map((key) => {
    const { type, required } = SESSION_FIELDS[key];
    return [key, required ? COLUMNS[type]().notNull() : COLUMNS[type]()];
  });
  return Object.fromEntries(columns);
}
