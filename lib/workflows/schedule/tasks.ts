import type { Tasks } from '@/lib/core/jobs/catalogue';
import { mailReports } from '@/lib/settlement/reports/mail-reports';
import { scanUsage } from '@/lib/usage/alerts/scan-usage';
import { runSchedule } from './run-schedule';

export const tasks = {
  'mail-reports': mailReports,
  'run-schedule': runSchedule,
  'scan-usage': scanUsage,
} satisfies Tasks;
