import type { Tasks } from '@/lib/core/jobs/catalogue';
import { refreshBooks } from './refresh-books';

export const tasks = {
  'refresh-books': refreshBooks,
} satisfies Tasks;
