/** One line of the list on the home page: something that waits for the person reading it. */
export interface Todo {
  title: string;
  detail?: string;
  href: string;
  tone: 'urgent' | 'normal' | 'info';
}
