const grouped = new Intl.NumberFormat('en');

export const MEGABYTE = 1_000_000n;

export const megabytes = (bytes: string | bigint): string => `${grouped.format(BigInt(bytes) / MEGABYTE)} MB`;
export const counted = (count: number, noun: string): string =>
  `${grouped.format(count)} ${noun}${count === 1 ? '' : 's'}`;
