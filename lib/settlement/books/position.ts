import type { AdjustmentKind } from '@/db/schema/settlement';
import type { Bank } from '@/lib/contracts/partners/operator';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';

export interface Party {
  wriCode: string;
  name: string;
  country?: string;
  address?: { street?: string; city?: string; postalCode?: string };
  bank?: Bank;
  taxId?: string;
  electronicAddress?: string;
  buyerReference?: string;
  /** Ours only. */
  contact?: { name: string; phone: string; email: string };
}

export interface Parties {
  self: Party;
  partner: Party;
}

export interface TermsLine {
  kind: 'volume' | 'commitment' | 'flatFee' | 'perSubscriber' | 'perSubscriberDay';
  description: string;
  charge: Decimal;
  tax: Decimal;
}

export interface AdjustmentLine {
  kind: AdjustmentKind;
  originPeriod: Period | null;
  reason: string;
  charge: Decimal;
  tax: Decimal;
  /** The volume of late or withdrawn usage, which monthly terms follow. */
  bytes?: string | null;
  /** Names the deal that it comes from. */
  origin?: string | null;
  /** Derived from a closed month's files or from a deal, and stored when this month closes. */
  pending?: true;
}

export type Subscribers = { identities: number; days: number };

/** The part of a side's sessions that falls under one named plan. */
export interface PlanSum {
  plan: string;
  sessions: number;
  bytes: string;
  charges: Decimal;
}

/** What one direction comes to, in the file currency. */
export interface Side {
  sessions: number;
  bytes: string;
  /** Of the sessions that are accepted, upheld or settled. */
  charges: Decimal;
  taxes: Decimal;
  disputedSessions: number;
  disputed: Decimal;
  /** Only where some of the charges are for what no agreement prices. Monthly terms leave that out. */
  unrated?: Decimal;
  /** Only where some fall under a plan. */
  plans?: PlanSum[];
  /** Only where the agreement has fees by subscriber. */
  subscribers?: Subscribers;
  terms: TermsLine[];
  adjustments: AdjustmentLine[];
}

/** Where we stand with one partner in one month and file currency. */
export interface Position {
  period: Period;
  partner: string;
  currency: string;
  decimalPlaces: number;
  closed: boolean;
  receivable: Decimal;
  payable: Decimal;
  net: Decimal;
  disputedReceivable: Decimal;
  disputedPayable: Decimal;
  inbound: Side;
  outbound: Side;
}

declare module '@/db/schema/columns' {
  interface Documents {
    position: Position;
    parties: Parties;
  }
}
