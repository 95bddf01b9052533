import { expect } from 'vitest';
import { rawSql } from '@/db/client';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { decimal } from './model';
import type { Simulation } from './simulation';

/** Disputes are opened by hand, and resolved. */
export class Disputes {
  constructor(private readonly simulation: Simulation) {}

  async disputeByHand(): Promise<void> {
    const theirs = this.simulation.model.bills.filter(
      ({ file }) => file.direction === 'outbound' && file.period === this.simulation.periods.at(-1),
    );
    const bill = this.simulation.pick(
      theirs.filter((each) => each.state === 'accepted' && !this.simulation.model.hasTwin(each)),
    );
    if (!bill) return;
    const complaint = { title: 'Suspected fraud', reason: 'A cloned device.' };
    await disputeSessions(this.simulation.ctx(), {
      fileId: await this.simulation.idOf(bill),
      recordNumbers: [bill.record],
      ...complaint,
    });
    Object.assign(bill, { state: 'disputed', disputedByHand: true });
  }

  async resolve(): Promise<void> {
    const bill = this.simulation.pick(this.simulation.model.bills.filter(({ state }) => state === 'disputed'));
    if (!bill) return;
    const [found] = await rawSql(this.simulation.database.db)`
      select c.id, c.version from differences d join dispute_cases c on c.id = d.case_id
      where d.file_id = ${await this.simulation.idOf(bill)} and d.record_number = ${bill.record}`;
    expect(found, `a case holds record ${bill.record} of ${bill.file.name}`).toBeDefined();
    if (this.simulation.model.hasTwin(bill, 'awaited')) this.simulation.count('resolved while billed again');
    const canBeOwed = !this.simulation.model.isOwedElsewhere(bill) && bill.charge >= 100n;
    const outcome = canBeOwed ? this.simulation.pick(['withdrawn', 'upheld', 'settled'] as const)! : 'withdrawn';
    bill.state = outcome === 'withdrawn' ? 'nothing' : outcome;
    bill.settled = ((bill.charge + bill.tax) * BigInt(this.simulation.random.between(1, 100))) / 100n;
    this.simulation.model.followCorrections();
    const amount = decimal(bill.settled, bill.file.partner.places);
    const move = {
      kind: 'record',
      outcome,
      amount,
      selection: { recordNumbers: [bill.record] },
      note: 'Agreed by letter.',
    };
    await makeMove(this.simulation.ctx(), invoiceLedger, { caseId: found.id, version: found.version, ...move });
    await runPendingJobs(this.simulation.ctx(), this.simulation.database.url);
    this.simulation.count(outcome);
    if (bill.file.period !== this.simulation.periods.at(-1)) this.simulation.count('dispute of a closed month');
  }
}
