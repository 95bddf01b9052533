import { scanUsage } from '@/lib/usage/alerts/scan-usage';
import type { Tasks } from '@/lib/core/jobs/enqueue';
import { runSchedule } from './run-schedule';

export const tasks: Tasks = { 'run-schedule': runSchedule, 'scan-usage': scanUsage };
