import { scanUsage } from '@/lib/alerts/scan-usage';
import type { Tasks } from '@/lib/jobs/enqueue';
import { runSchedule } from './run-schedule';

export const tasks: Tasks = { 'run-schedule': runSchedule, 'scan-usage': scanUsage };
