import { expect } from 'vitest';
import { rawSql } from '@/db/client';
import { rejectSessions } from '@/lib/clearing/answering/decide-sessions';
import { getDraftAnswer } from '@/lib/clearing/answering/draft';
import { sendDraftAnswer } from '@/lib/clearing/answering/send-answer';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { billAgain, sendRevision } from '@/lib/clearing/send/send-revision';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { addDays, type Day } from '@/lib/core/time/calendar';
import { type Bill, type BilledFile } from './model';
import { answer, fileName, PARTNERS } from './world';
import type { Simulation } from './simulation';

/** We bill each day, the partners answer, and we bill again what they reject. */
export class OurBills {
  private readonly unanswered: BilledFile[] = [];

  constructor(private readonly simulation: Simulation) {}

  async clear(day: Day): Promise<void> {
    const mistake = await this.simulation.mistakes.beforeClearing(day);
    const { files } = await clearDay(this.simulation.ctx(), { day });
    const sent: BilledFile[] = [];
    const expected = PARTNERS.map((partner) => {
      const name = fileName('DCC', partner, 'sent', this.simulation.next(`sent ${partner.code}`));
      const file: BilledFile = { name, partner, direction: 'inbound', period: day.slice(0, 7) };
      sent.push(file);
      return [name, this.simulation.model.clear(file, new Date(addDays(day, 1))).length + (mistake?.phantoms ?? 0)];
    });
    expect(files.map(({ name, sessions }) => [name, sessions]).sort()).toEqual(expected);
    if (!mistake) return void this.unanswered.push(...sent);
    // The model does not know what was billed in error, so nobody disputes it.
    for (const file of sent) await this.answerFile(file, []);
    await mistake.undo();
  }

  async answerOurs(): Promise<void> {
    const awaited = this.simulation.model.bills.filter(({ state }) => state === 'awaited');
    const file =
      (this.simulation.chance(50) && this.simulation.pick(awaited)?.file) || this.simulation.pick(this.unanswered);
    if (!file) return;
    this.unanswered.splice(this.unanswered.indexOf(file), 1);
    const rejected = this.simulation.model.bills.filter((bill) => bill.file === file && this.simulation.chance(25));
    await this.answerFile(file, rejected);
    for (const bill of awaited) if (bill.file === file) this.simulation.count(`billed again and ${bill.state}`);
  }

  private async answerFile(file: BilledFile, rejected: Bill[]): Promise<void> {
    const prefix = rejected.length > 0 ? 'DRC' : 'DAC';
    const name = fileName(prefix, file.partner, 'received', this.simulation.next(`${prefix} ${file.partner.code}`));
    if (this.simulation.next('answer') % 3 === 0) await this.answerInPortal(file, rejected, name);
    else await this.simulation.take(name, answer(name, file, rejected, this.simulation.now));
    await this.simulation.settleAnswers();
    this.simulation.model.answer(file, rejected);
    this.simulation.count(prefix);
  }

  private async answerInPortal(file: BilledFile, rejected: Bill[], name: string): Promise<void> {
    this.simulation.now = new Date(+this.simulation.now + 1000);
    const ctx = this.simulation.asPartner(file.partner);
    const [{ id: fileId }] = await rawSql(
      this.simulation.database.db,
    )`select max(id) as id from clearing_files where name = ${file.name}`;
    const choice = { records: rejected.map(({ record }) => record) };
    if (rejected.length > 0)
      await rejectSessions(ctx, { fileId, choice, code: 'UNKNOWN_SESSION', reason: 'Not found.' });
    const sent = await sendDraftAnswer(ctx, { fileId, fingerprint: (await getDraftAnswer(ctx, fileId)).fingerprint });
    expect((await getFile(ctx, sent.fileId)).name).toBe(name);
    this.simulation.count('answer in the portal');
  }

  /** Our records have not changed, so a revision has the figures that were rejected. */
  async billOursAgain(): Promise<void> {
    const bill = this.simulation.pick(
      this.simulation.model.bills.filter((each) => this.simulation.model.canBeBilledAgain(each) && !each.file.replaced),
    );
    if (!bill) return;
    const [old, period] = [bill.file, this.simulation.periods.at(-1)!];
    const revises = this.simulation.chance(50) || !this.simulation.now.toISOString().startsWith(period);
    const file: BilledFile = revises
      ? { ...old, revision: this.simulation.revisionOf(bill) + 1 }
      : {
          ...old,
          revision: 1,
          period,
          name: fileName('DCC', old.partner, 'sent', this.simulation.next(`sent ${old.partner.code}`)),
        };
    const sent = await (revises ? sendRevision : billAgain)(this.simulation.ctx(), {
      fileId: await this.simulation.idOf(bill),
    });
    expect([sent.name, sent.sessions]).toEqual([file.name, this.simulation.model.billAgain(old, file).length]);
    this.unanswered.push(file);
    await runPendingJobs(this.simulation.ctx(), this.simulation.database.url);
    this.simulation.count(revises ? 'our revision' : 'our further file');
    if (old.period !== period) this.simulation.count('billed again after the close');
  }
}
