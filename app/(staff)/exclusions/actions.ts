'use server';
import { runAct } from '@/app/_lib/run-act';
import { formValues, readSelection, type ActionResult } from '@/app/_lib/run-action';
import { ownSessionSearchList } from '@/lib/clearing/diff/search-sessions';
import { MANAGERS } from '@/lib/core/auth/actor';
import { excludeByRule, excludeDays, excludeSessions, liftExclusion } from '@/lib/workflows/taking-back/exclude';

export async function excludeSelected(form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, async (ctx) =>
    excludeSessions(await ownSessionSearchList(ctx).selected(readSelection(form))),
  );
}

export async function excludeOne(key: string, form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => excludeSessions([key]));
}

export async function excludeDaysAction(form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => excludeDays(formValues(form)));
}

export async function addRule(form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => excludeByRule(formValues(form)));
}

export async function lift(id: number, form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => liftExclusion(id));
}
