'use server';
import { runAction, type ActionResult } from '@/app/_lib/run-action';
import { ROLES } from '@/lib/core/auth/actor';
import { markAllRead, markOneRead } from '@/lib/core/notifications/list-notifications';

export async function markRead(id: number): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => markOneRead(ctx, id));
}

export async function readAll(): Promise<ActionResult> {
  return runAction(ROLES, markAllRead);
}
