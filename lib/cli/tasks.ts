import { tasks as notifications } from '@/lib/notifications/tasks';
import { tasks as imports } from '@/lib/imports/tasks';
import { tasks as transport } from '@/lib/transport/tasks';
import { tasks as radius } from '@/lib/radius/tasks';
import { tasks as schedule } from '@/lib/schedule/tasks';
import type { Tasks } from '@/lib/jobs/enqueue';
import { bookTasks } from './book-tasks';

/** Every job that a worker runs. */
export const tasks: Tasks = { ...bookTasks, ...notifications, ...imports, ...transport, ...radius, ...schedule };
