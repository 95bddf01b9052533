import type { AlertKind } from '@/db/schema/operations';

export const KIND_LABELS: Record<AlertKind, string> = {
  'high-usage': 'High usage',
  'two-networks': 'Two networks at once',
  'unusual-day': 'Unusual day',
  'clearing-stuck': 'Clearing held up',
  'day-held': 'Day held for a look',
  'accounting-missing': 'Accounting missing',
  'answer-held': 'Answer needs a manager',
  'late-file': 'Late file',
  unanswered: 'No answer',
  'missing-rate': 'Missing rate',
  'close-due': 'Month to close',
  'connection-down': 'Connection failing',
  'transfer-refused': 'File refused',
};
