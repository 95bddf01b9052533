import { tasks as disputes } from '@/lib/disputes/tasks';
import { tasks as settlement } from '@/lib/settlement/tasks';
import type { Tasks } from '@/lib/jobs/enqueue';

/** Jobs that follow from a change to the books. A command runs them itself before it exits. */
export const bookTasks: Tasks = { ...disputes, ...settlement };
