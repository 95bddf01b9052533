import type { Tasks } from '@/lib/core/jobs/catalogue';
import { scanUsage } from '@/lib/usage/alerts/scan-usage';
import { runSchedule } from './run-schedule';

export const tasks = {
  'run-schedule': runSchedule,
  'scan-usage': scanUsage,
} satisfies Tasks;
