import type { Tone } from './labels';

/** One word for where a file stands. */
export const FILE_STATES = {
  draft: { label: 'Answer to release', tone: 'warning' },
  checking: { label: 'Being checked', tone: 'info' },
  waiting: { label: 'Waiting for a rate', tone: 'warning' },
  awaited: { label: 'Awaiting answer', tone: 'info' },
  acknowledged: { label: 'Acknowledged', tone: 'success' },
  unreturned: { label: 'Nothing returned', tone: 'success' },
  findings: { label: 'Has findings', tone: 'warning' },
  disputed: { label: 'In dispute', tone: 'danger' },
  resolved: { label: 'Rejects resolved', tone: 'success' },
  rejects: { label: 'Has rejects', tone: 'neutral' },
  rejected: { label: 'Rejected whole', tone: 'danger' },
  queried: { label: 'Queried', tone: 'warning' },
  missing: { label: 'Missing', tone: 'danger' },
  replaced: { label: 'Replaced', tone: 'neutral' },
  answer: { label: 'Answer', tone: 'neutral' },
} as const satisfies Record<string, { label: string; tone: Tone }>;

export type FileState = keyof typeof FILE_STATES;
