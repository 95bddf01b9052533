import { tasks as webhooks } from '@/lib/api/webhooks/tasks';
import type { Tasks } from '@/lib/core/jobs/catalogue';
import { runScheduledBackup } from '@/lib/operations/backup/run-backups';
import { tasks as mail } from '@/lib/settlement/mail/tasks';
import { tasks as imports } from '@/lib/workflows/importing/tasks';
import { tasks as radius } from '@/lib/workflows/listener/tasks';
import { tasks as privacy } from '@/lib/workflows/privacy/tasks';
import { tasks as schedule } from '@/lib/workflows/schedule/tasks';
import { tasks as transport } from '@/lib/workflows/transport/tasks';
import { bookTasks } from './book-tasks';

/** Every job that a worker runs. */
export const tasks: Required<Tasks> = {
  ...bookTasks,

  ...mail,
  ...imports,
  ...transport,
  ...radius,
  ...schedule,
  ...privacy,
  ...webhooks,
  'back-up': runScheduledBackup,
};
