import type { Tasks } from '@/lib/core/jobs/enqueue';
import { refreshBooks } from './refresh-books';

export const tasks: Tasks = { 'refresh-books': refreshBooks };
