import { bigint, boolean, date, integer, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import { id, instant, oneOf, quantity } from './columns';
import { DIRECTIONS } from './words';

export const radiusClients = pgTable('radius_clients', {
  id: id(),
  name: text().notNull(),
  /** An address with its prefix length. */
  network: text().notNull(),
  /** Encrypted. */
  secret: text().notNull(),
});

export const radiusInbox = pgTable('radius_inbox', {
  id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  receivedAt: instant().notNull(),
  count: integer().notNull(),
  /** A JSON array of accounting records. */
  records: text().notNull(),
});

export const watchedFiles = pgTable('watched_files', {
  /** Of the file's first record, which stays the same when it is renamed, copied or compressed. */
  fingerprint: text().primaryKey(),
  name: text().notNull(),
  position: quantity().notNull().default(0),
  records: quantity().notNull().default(0),
  readAt: instant().notNull(),
  problem: text(),
});

export const counters = pgTable('counters', {
  name: text().primaryKey(),
  value: quantity().notNull(),
  changedAt: instant().notNull(),
});

export const serviceStates = pgTable('service_states', {
  service: oneOf(['worker', 'listener', 'folder']).notNull(),
  process: text().notNull(),
  ok: boolean().notNull(),
  detail: text().notNull(),
  seenAt: instant().notNull(),
});

export const partnerAutomation = pgTable('partner_automation', {
  partner: text().primaryKey(),
  enabled: boolean().notNull().default(false),
  /** The first day that the schedule clears. */
  firstDay: date(),
  clearedThrough: date(),
  holdHours: integer().notNull().default(24),
  /** An answer that rejects this much or more, in the file currency, is left for a manager. */
  releaseBelow: numeric().notNull().default('100'),
  answerDays: integer().notNull().default(3),
  dailyMegabytes: integer(),
  dailyCharge: numeric(),
  normFactor: integer().notNull().default(3),
  scannedThrough: date(),
});
export type PartnerAutomation = typeof partnerAutomation.$inferSelect;

export const connections = pgTable('connections', {
  id: id(),
  /** The WRI code of a partner or of an exchange. */
  peer: text().notNull(),
  enabled: boolean().notNull(),
  protocol: oneOf(['sftp', 'ftp', 'ftps', 'ftps-implicit']).notNull(),
  host: text().notNull(),
  port: integer().notNull(),
  username: text().notNull(),
  /** Encrypted. Beside a locked key, which only older rows hold, it is that key's passphrase. */
  password: text(),
  /** Encrypted. */
  privateKey: text(),
  hostKey: text(),
  certificate: text(),
  pushFolder: text().notNull(),
  pullFolder: text().notNull(),
  removeAfterPull: boolean().notNull(),
  pollMinutes: integer().notNull(),
  /** Files up to this one were written before the connection existed, and went another way. */
  afterFileId: integer().notNull(),
  nextRunAt: instant().notNull(),
  lastSuccessAt: instant(),
  failures: integer().notNull().default(0),
  lastError: text(),
});
export type PeerConnection = typeof connections.$inferSelect;

export const transfers = pgTable('transfers', {
  id: id(),
  connectionId: integer().notNull(),
  direction: oneOf(['push', 'pull']).notNull(),
  name: text().notNull(),
  fileId: integer(),
  /** Size and time of a remote file, so that a new file under an old name is pulled too. */
  signature: text(),
  size: quantity(),
  status: oneOf(['waiting', 'retrying', 'done', 'refused']).notNull(),
  attempts: integer().notNull().default(0),
  message: text(),
  createdAt: instant().notNull(),
  updatedAt: instant().notNull(),
});
export type Transfer = typeof transfers.$inferSelect;

export const ALERT_KINDS = [
  'high-usage',
  'two-networks',
  'unusual-day',
  'clearing-stuck',
  'day-held',
  'accounting-missing',
  'answer-held',
  'late-file',
  'unanswered',
  'missing-rate',
  'close-due',
  'connection-down',
  'transfer-refused',
] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

export interface DailyUse {
  username: string;
  sessions: number;
  openSessions: number;
  bytes: string;
  /** Before tax. Null while the sessions cannot be rated. */
  charge: string | null;
  currency: string | null;
  overVolume: boolean;
  overCharge: boolean;
}

export const alerts = pgTable('alerts', {
  id: id(),
  /** Names what the alert is about, so that it is raised once. */
  key: text().notNull(),
  kind: oneOf(ALERT_KINDS).notNull(),
  urgent: boolean().notNull(),
  partner: text(),
  direction: oneOf(DIRECTIONS),
  day: date(),
  subscriber: text(),
  title: text().notNull(),
  detail: text().notNull(),
  href: text().notNull(),
  usage: jsonb().$type<DailyUse>(),
  raisedAt: instant().notNull(),
  closedAt: instant(),
  closedBy: text(),
});
export type Alert = typeof alerts.$inferSelect;

export const apiTokens = pgTable('api_tokens', {
  id: id(),
  userId: integer().notNull(),
  name: text().notNull(),
  scope: oneOf(['api', 'metrics']).notNull(),
  hash: text().notNull(),
  /** The token's last characters, to tell it from others. */
  hint: text().notNull(),
  createdAt: instant().notNull(),
  lastUsedAt: instant(),
  readOnly: boolean().notNull().default(false),
  expiresAt: instant(),
  revokedAt: instant(),
});

/** The latest time slot for which each recurring job was queued. */
export const scheduleTicks = pgTable('schedule_ticks', { task: text().primaryKey(), slot: quantity().notNull() });

/** Each attempt at a backup, by the schedule or the command line. */
export const backups = pgTable('backups', {
  id: id(),
  scheduled: boolean().notNull(),
  madeAt: instant().notNull(),
  path: text().notNull(),
  bytes: quantity(),
  encrypted: boolean().notNull(),
  failure: text(),
  /** When it was restored and verified as a trial. */
  triedAt: instant(),
  trialFailure: text(),
  removedAt: instant(),
});
export type Backup = typeof backups.$inferSelect;
