// What we know of a session, declared once. The columns, types, packed records, COPY, clearing files, archives, the diff,
// tables and exports all follow from these entries. It imports nothing, so the browser may load it too.

/** Token: a text whose spacing means nothing. Prose: a text of any length. Time: whole seconds since 1970. */
export type FieldType = 'text' | 'token' | 'prose' | 'mac' | 'hex' | 'time' | 'seconds' | 'bytes' | 'integer';

export interface SessionField {
  type: FieldType;
  label: string;
  /** Every session has it, if only as an empty text. */
  required?: true;
  /** The standard's name for it. Only a field that has one is in an X5. */
  billedAs?: string;
  /** It is billed only where sessions go as calls, as in TAP. */
  ofCall?: true;
  /** Its place in a packed record. Only a field that has one is an attribute of accounting records. */
  attribute?: number;
  /** False where our own sessions have no column for it. */
  own?: false;
  /** Whether tables and exports of sessions show it. */
  listed?: true;
}

/** Stored data and written files depend on these entries, their order and their places. */
// prettier-ignore
const ORIGINAL_FIELDS = {
  multiSessionId:   { type: 'token',   label: 'Multi-Session ID',  billedAs: 'MultiSessionID',          attribute: 1, required: true, listed: true },
  sessionId:        { type: 'token',   label: 'Session ID',        billedAs: 'SessionID',               attribute: 0, required: true, listed: true },
  subscriber:       { type: 'text',    label: 'Subscriber',        billedAs: 'SubscriberIdentity',                    required: true, listed: true },
  username:         { type: 'text',    label: 'User name',         billedAs: 'Username',                attribute: 2, required: true, listed: true },
  mac:              { type: 'mac',     label: 'MAC address',       billedAs: 'MobileStationIdentifier', attribute: 5, required: true, listed: true },
  nas:              { type: 'text',    label: 'NAS',               billedAs: 'NASIdentifier',                                         listed: true },
  baseStationId:    { type: 'hex',     label: 'Base station',      billedAs: 'BaseStationID',           attribute: 10 },
  ipTechnology:     { type: 'token',   label: 'IP technology',     billedAs: 'IPTechnology',            attribute: 11 },
  location:         { type: 'prose',   label: 'Location',          billedAs: 'Location',                own: false },
  startTime:        { type: 'time',    label: 'Start',             billedAs: 'SessionStartTime',                      required: true, listed: true },
  endTime:          { type: 'time',    label: 'End',               billedAs: 'SessionEndTime',                        required: true, listed: true },
  duration:         { type: 'seconds', label: 'Duration',          billedAs: 'SessionDuration',                       required: true, listed: true },
  activeTime:       { type: 'seconds', label: 'Active time',       billedAs: 'SessionActiveTime',                     required: true },
  upload:           { type: 'bytes',   label: 'Upload',            billedAs: 'MobileOriginatedVolume',                required: true, listed: true },
  download:         { type: 'bytes',   label: 'Download',          billedAs: 'MobileTerminatedVolume',                required: true, listed: true },
  terminationCause: { type: 'integer', label: 'Termination cause', billedAs: 'TerminationCause' },
  gmtOffset:        { type: 'integer', label: 'GMT offset',                                             attribute: 12 },
  /** This and Class are given as text where their hex spells one. */
  cui:              { type: 'text',    label: 'Chargeable user',                                        attribute: 3, own: false },
  class:            { type: 'text',    label: 'Class',                                                  attribute: 4, own: false },
  nasIdentifier:    { type: 'text',    label: 'NAS name',                                               attribute: 6, own: false },
  nasAddress:       { type: 'text',    label: 'NAS address',                                            attribute: 7, own: false },
  nspId:            { type: 'hex',     label: 'Visited NSP ID',                                         attribute: 8, own: false },
  napId:            { type: 'hex',     label: 'NAP ID',                                                 attribute: 9, own: false },
} as const satisfies Record<string, SessionField>;

/**
 * A new field goes at the end here, with the next free `attribute`. What is stored already lacks it, so it cannot be
 * required, and a session without it is packed, digested and written just as before.
 */
// prettier-ignore
const ADDED_FIELDS = {
  /** Only where the NAS has a name too. Else `nas` is the address. */
  nasIp:          { type: 'text', label: 'NAS address',     billedAs: 'NASAddress' },
  filterId:       { type: 'text', label: 'Filter-Id',       billedAs: 'FilterID',       attribute: 13 },
  offeredService: { type: 'text', label: 'Offered service', billedAs: 'OfferedService', attribute: 14 },
  accessPoint:    { type: 'text', label: 'Access point',    billedAs: 'AccessPoint',    attribute: 15 },
  imsi:           { type: 'text', label: 'IMSI',            billedAs: 'IMSI',           attribute: 16 },
  operatorName:   { type: 'text', label: 'Operator-Name',   attribute: 17, own: false },
  /** These two are the digits of an MCC and an MNC. */
  servingPlmn:    { type: 'text', label: 'Serving network', attribute: 18, own: false },
  homePlmn:       { type: 'text', label: 'Home network',    attribute: 19, own: false },
  chargingId:     { type: 'text', label: 'Charging ID',     attribute: 20, ofCall: true },
  gateway:        { type: 'text', label: 'Gateway',         attribute: 21, ofCall: true },
  /** A currency, a space, and billionths of it for 1,024 bytes. */
  signalledRate:  { type: 'text', label: 'Signalled rate',  attribute: 22, own: false },
  /** TAP's call type level 1. */
  callType:       { type: 'integer', label: 'Call type',    ofCall: true, own: false },
  /** Only an event that is no data call has one: what it is, in words. */
  event:          { type: 'text', label: 'Event',           ofCall: true, own: false },
} as const satisfies Record<string, Omit<SessionField, 'required'>>;

const FIELDS = { ...ORIGINAL_FIELDS, ...ADDED_FIELDS };
export type FieldTable = typeof FIELDS;
export type FieldKey = keyof FieldTable;
export const SESSION_FIELDS: Record<FieldKey, SessionField> = FIELDS;

type KeysWith<Trait> = { [Key in FieldKey]: FieldTable[Key] extends Trait ? Key : never }[FieldKey];
export type AttributeKey = KeysWith<{ attribute: number }>;
export type OwnKey = Exclude<FieldKey, KeysWith<{ own: false }>>;
type StandardKey = KeysWith<{ billedAs: string }>;
export type BilledKey = StandardKey | KeysWith<{ ofCall: true }>;
export type ListedKey = KeysWith<{ listed: true }>;
export type RequiredKey = KeysWith<{ required: true }>;

const NUMBERS = ['time', 'seconds', 'bytes', 'integer'] as const;
export type FieldValue<Key extends FieldKey> = FieldTable[Key]['type'] extends (typeof NUMBERS)[number]
  ? number
  : string;
export type FieldValues<Keys extends FieldKey> = { [Key in Keys & RequiredKey]: FieldValue<Key> } & {
  [Key in Exclude<Keys, RequiredKey>]?: FieldValue<Key>;
};

export type Attributes = { [Key in AttributeKey]?: FieldValue<Key> };
export type OwnFields = FieldValues<OwnKey>;
export type BilledFields = FieldValues<BilledKey>;

const keysWhere = <Key extends FieldKey>(test: (field: SessionField) => unknown): Key[] =>
  (Object.keys(FIELDS) as Key[]).filter((key) => test(SESSION_FIELDS[key]));

/** In the order of their places. */
export const ATTRIBUTE_KEYS = keysWhere<AttributeKey>(({ attribute }) => attribute !== undefined).sort(
  (a, b) => FIELDS[a].attribute - FIELDS[b].attribute,
);
export const OWN_KEYS = keysWhere<OwnKey>(({ own }) => own !== false);
export const BILLED_KEYS = keysWhere<BilledKey>(({ billedAs, ofCall }) => billedAs ?? ofCall);
export const STANDARD_KEYS = keysWhere<StandardKey>(({ billedAs }) => billedAs);
export const LISTED_KEYS = keysWhere<ListedKey>(({ listed }) => listed);
/** What a bill takes from our own session. */
export const OWN_BILLED_KEYS = keysWhere<OwnKey & StandardKey>(({ own, billedAs }) => own !== false && billedAs);

/** A bill carries one of these only where the session's price plan was chosen by it. */
export const PLAN_KEYS = ['nasIp', 'filterId', 'offeredService', 'accessPoint', 'imsi'] as const;
export type PlanKey = (typeof PLAN_KEYS)[number];

export const isOriginal = (key: FieldKey): boolean => key in ORIGINAL_FIELDS;
export const isNumber = (key: FieldKey): boolean => NUMBERS.some((type) => type === SESSION_FIELDS[key].type);
