import type { Decimal } from '@/lib/core/money/decimal';
import { grouped } from '@/lib/core/text/wording';

export const money = (amount: Decimal, currency: string): string => `${grouped(amount)} ${currency}`;
