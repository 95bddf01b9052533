import type { ActionResult } from '@/components/ui';

type Seen = { caseId: number; version: number };
type Action<Subject> = (subject: Subject, form: FormData) => Promise<ActionResult>;

/** The server actions that a case's page binds. */
export interface CaseActions {
  concede: Action<Seen>;
  concedeSelected: Action<Seen>;
  offer: Action<Seen>;
  answerOffer: Action<Seen & { offerId: number; kind: 'accept' | 'decline' | 'retract' }>;
  recordAgreement: Action<Seen>;
  revise: Action<Seen>;
  decide: Action<{ caseId: number; approvalId: number; approve: boolean }>;
  comment: Action<number>;
}
