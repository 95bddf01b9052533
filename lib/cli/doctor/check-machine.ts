import { access, constants, statfs } from 'node:fs/promises';
import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { canSendMail, openTransport } from '@/lib/core/notifications/send-mail';
import { counted } from '@/lib/core/text/wording';
import { isoTime } from '@/lib/core/time/calendar';
import { findingsOf, type Finding } from './finding';

const disk = findingsOf('disk');
const clock = findingsOf('clock');
const mail = findingsOf('mail');

const GIGABYTE = 1e9;
/** A bill of a million sessions is a gigabyte, and may wait there twice. */
const LEAST_FREE_BYTES = 3 * GIGABYTE;
/** Two-step codes last 30 seconds. */
const MOST_SECONDS_APART = 5;

const gigabytes = (bytes: number): string => `${(bytes / GIGABYTE).toFixed(1)} GB`;

/** `setting` says where another folder is chosen. */
export async function checkFolder(name: string, path: string, setting: string, needed: number = 0): Promise<Finding> {
  try {
    await access(path, constants.W_OK);
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'does not exist' : 'may not be written to';
    return disk.failed(`${name}, ${path}, ${cause}`, `Make it for this user, or choose another in ${setting}.`);
  }
  const { bavail, bsize } = await statfs(path);
  const [free, wanted] = [bavail * bsize, Math.max(LEAST_FREE_BYTES, needed)];
  const what = `${name}, ${path}, has ${gigabytes(free)} free`;
  return free >= wanted
    ? disk.ok(what)
    : disk.warning(what, `Make room for ${gigabytes(wanted)}, or choose another in ${setting}.`);
}

/** It asks no time server, so it finds only clocks that disagree. */
export async function checkClock(db: Db, now: () => Date): Promise<Finding> {
  const [{ epoch, latest }] = await db.execute<{ epoch: number; latest: number | null }>(sql`
    select date_part('epoch', clock_timestamp()) as epoch, (select date_part('epoch', at) from audit_log order by id desc limit 1) as latest`);
  const ours = now().getTime() / 1000;
  const advice = 'Switch time synchronisation on, on every machine: timedatectl set-ntp true.';
  const apart = Math.round(Math.abs(ours - epoch));
  if (apart > MOST_SECONDS_APART)
    return clock.failed(
      `This clock is ${counted(apart, 'second')} ${ours > epoch ? 'ahead of' : 'behind'} the database's`,
      advice,
    );
  if (latest !== null && latest - ours > MOST_SECONDS_APART)
    return clock.warning(
      `The audit log's latest entry is from ${isoTime(Math.floor(latest))}, which has not come`,
      advice,
    );
  return clock.ok(`It is ${isoTime(Math.floor(ours))} here and on the database`);
}

/** It signs in to the server, and sends nothing. */
export async function checkMail(requireTls: boolean): Promise<Finding> {
  if (!canSendMail())
    return mail.warning('No mail is sent', 'Set SMTP_URL for invitations, notifications and invoices.');
  const url = URL.parse(process.env.SMTP_URL!);
  if (!url || !/^smtps?:$/.test(url.protocol))
    return mail.failed('SMTP_URL cannot be read', 'Write it like smtps://user:password@host:465.');

  const { transport, isEncrypted } = openTransport(url, requireTls);
  try {
    await transport.verify();
  } catch (error) {
    return mail.failed(
      `${url.host} takes no mail: ${(error as Error).message}`,
      'Check the host, port, user and password in SMTP_URL.',
    );
  } finally {
    transport.close();
  }
  if (!isEncrypted())
    return mail.warning(`${url.host} takes mail without TLS`, 'Switch TLS on there, and require it in Settings.');
  if (!process.env.SMTP_FROM)
    return mail.warning('Mail would come from roamledger@localhost', 'Set SMTP_FROM to an address of yours.');
  return mail.ok(`${url.host} takes mail over TLS`);
}
