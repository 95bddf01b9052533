import { firstDay, type Day, type Period } from './calendar';

const MONTH = new Intl.DateTimeFormat('en-GB', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** "October 2026" */
export const monthName = (period: Period): string => MONTH.format(new Date(firstDay(period)));
/** "3 November 2026" */
export const dateName = (day: Day): string => DATE.format(new Date(day));
