'use server';
import { formJson } from '@/app/_lib/form-values';
import { formText, formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { changeMemberStatus } from '@/lib/contracts/agreements/service/change-member-status';
import { changeStatus, withdrawTermination } from '@/lib/contracts/agreements/service/change-status';
import { createAgreement } from '@/lib/contracts/agreements/create-agreement';
import { discardDraft, saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { moveServiceStart } from '@/lib/contracts/agreements/service/move-service-start';
import { proposeVersion, recordPaperSignature, withdrawProposal } from '@/lib/contracts/agreements/negotiate';
import { recordTest, tickItem, untickItem } from '@/lib/contracts/agreements/service/record-readiness';
import { deleteTemplate, saveTemplate } from '@/lib/contracts/agreements/templates';
import { confirmPreview, type Seen } from '@/lib/workflows/amending/confirm-preview';
import { MANAGERS } from '@/lib/core/auth/actor';
import { sendTestFile } from '@/lib/clearing/send/send-test-file';
import { daySchema } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';

export async function createAgreementAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { id } = await createAgreement(ctx, formValues(form));
    return {
      message: `Draft created. Now ${formText(form, 'model') ? 'check' : 'set'} its prices.`,
      redirect: `/agreements/${id}/edit`,
    };
  });
}

export async function saveDraftAction(agreementId: number, digest: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await saveDraft(ctx, { agreementId, digest }, formJson(form, 'terms'));
    const tab = formText(form, 'part') === 'technical' ? '?tab=technical' : '';
    return { message: 'Draft saved.', redirect: `/agreements/${agreementId}${tab}` };
  });
}

export async function amendAction(agreementId: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await startAmendment(ctx, { ...formValues(form), agreementId });
    return { redirect: `/agreements/${agreementId}/edit` };
  });
}

export async function discardAction(agreementId: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const message = 'Draft discarded.';
    return (await discardDraft(ctx, { agreementId })) ? { message, redirect: '/agreements', refresh: false } : message;
  });
}

export async function proposeAction(agreementId: number, seen: Seen): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await confirmPreview(ctx, agreementId, seen, proposeVersion);
    return 'Proposed. The partner has been told.';
  });
}

export async function withdrawAction(agreementId: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await withdrawProposal(ctx, { agreementId });
    return 'It is a draft again.';
  });
}

export async function paperAction(agreementId: number, seen: Seen, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const signed = await confirmPreview(ctx, agreementId, seen, (tx, target) =>
      recordPaperSignature(tx, { ...formValues(form), ...target }),
    );
    return signed ? 'The version is signed.' : 'Signature recorded. Other members have yet to sign.';
  });
}

export async function statusAction(agreementId: number, status: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const input = { ...formValues(form), agreementId, status };
    const on = daySchema.safeParse(formText(form, 'on')).data;
    const from = on ? ` from ${dateName(on)}` : '';
    if (formText(form, 'member')) {
      await changeMemberStatus(ctx, input);
      return `The member is ${status === 'suspended' ? 'suspended' : 'no longer suspended'}${from}.`;
    }
    await changeStatus(ctx, input);
    if (status === 'testing')
      return { message: 'Testing has begun.', redirect: `/agreements/${agreementId}?tab=readiness` };
    return `The agreement is ${status}${from}.`;
  });
}

export async function moveStartAction(agreementId: number, from: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await moveServiceStart(ctx, { ...formValues(form), agreementId, from });
    return 'The start of service is moved.';
  });
}

export async function withdrawTerminationAction(agreementId: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await withdrawTermination(ctx, { agreementId });
    return 'The termination is withdrawn.';
  });
}

export async function tickAction(agreementId: number, item: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, (ctx) => tickItem(ctx, { ...formValues(form), agreementId, item }));
}

export async function untickAction(agreementId: number, item: string): Promise<ActionResult> {
  return runAction(MANAGERS, (ctx) => untickItem(ctx, { agreementId, item }));
}

export async function recordTestAction(agreementId: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await recordTest(ctx, { ...formValues(form), agreementId });
    return 'Test recorded.';
  });
}

export async function sendTestFileAction(partner: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `${(await sendTestFile(ctx, { partner })).name} is written.`);
}

export async function saveTemplateAction(agreementId: number, version: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await saveTemplate(ctx, { ...formValues(form), agreementId, version });
    return 'Saved. A new agreement can start from it.';
  });
}

export async function deleteTemplateAction(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await deleteTemplate(ctx, id);
    return 'Template deleted.';
  });
}
