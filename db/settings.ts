import { eq, sql } from 'drizzle-orm';
import type { Db } from './client';
import { settings } from './schema/core';

// Values are wrapped, because a bare JSON string of digits would be read back as a number.

export async function readSetting<Value>(db: Db, key: string, fallback: Value): Promise<Value> {
  const [row] = await db.select().from(settings).where(eq(settings.key, key));
  return row ? (row.value as { value: Value }).value : fallback;
}

export async function writeSetting(db: Db, key: string, value: unknown): Promise<void> {
  await db
    .insert(settings)
    .values({ key, value: { value } })
    .onConflictDoUpdate({ target: settings.key, set: { value: sql`excluded.value` } });
}
