import { rawSql, type Db } from '../client';

/** A RADIUS client waits for this commit. The driver's own statement is prepared once, and takes one round trip, not two. */
export async function appendToInbox(db: Db, receivedAt: Date, records: object[]): Promise<void> {
  await rawSql(db)`insert into radius_inbox (received_at, count, records)
    values (${receivedAt.toISOString()}, ${records.length}, ${JSON.stringify(records)})`;
}
