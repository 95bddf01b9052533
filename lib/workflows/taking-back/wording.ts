export const BILLS_STAND =
  'Bills that were sent stand. Finance posts or dismisses the difference on the page of the month close.';
