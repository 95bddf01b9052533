/** What was mended in a session's accounting. The keys are stored. */
export const SESSION_FLAGS = {
  counter_wrapped: 'The NAS sent no Gigawords and its counter fell, so 4 GiB was added for each fall.',
  counter_reset: 'Both counters fell, so the count before the fall was added.',
  counter_fell: 'A counter fell, and neither a reset nor a wrap explains it, so the higher figure holds.',
  zero_stop: 'The Stop reported no bytes, so the last Interim-Update holds.',
  session_time: 'Acct-Session-Time was missing or too long, so the time since the start holds.',
  clock: 'The Event-Timestamp could not be right, so the time of receipt holds.',
  header_time: 'A record had no time but that of its header line.',
  shared_id: 'Another device had the same Acct-Session-Id at that time. Each has a session of its own.',
  moved: 'It moved to another NAS and its counters ran on, so they were not added up.',
  stop_repeated: 'The same Stop came again later, and counts once.',
  two_sources: 'It came from two sources, and counts once.',
  signalled_rate: 'The network signalled another price than the agreed one. The agreement holds.',
  two_zones: 'A table has it at another hour, as if read in the wrong time zone. It counts once.',
} as const;
export type SessionFlag = keyof typeof SESSION_FLAGS;
