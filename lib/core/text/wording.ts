export type Whole = number | bigint | string;

/** With a comma between the thousands. Decimal places stay as they are. */
export function grouped(figure: Whole): string {
  return String(figure).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** "1 session", "2,400 sessions" */
export function counted(count: Whole, one: string, many: string = `${one}s`): string {
  return `${grouped(count)} ${String(count) === '1' ? one : many}`;
}
