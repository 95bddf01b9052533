import { grouped } from '@/lib/core/text/wording';

export const MEGABYTE = 1_000_000n;

export const megabytes = (bytes: string | bigint): string => `${grouped(BigInt(bytes) / MEGABYTE)} MB`;
