import type { ActionResult, Params } from '@/components/ui';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import type { ClearingWarning } from '@/lib/clearing/send/clearing-warnings';
import type { Choice } from '@/lib/clearing/review/file-work';

// Staff and partners share these screens. What each may see is decided in lib/clearing/visibility, not here.

type Action<Bound extends unknown[] = []> = (...args: [...Bound, form: FormData]) => Promise<ActionResult>;

export interface FileActions {
  clearADay: Action;
  previewClearing: (day: string, partner: string) => Promise<ActionResult<ClearingWarning[]>>;
  releaseAll: Action<[seen: string]>;
  sendTest: Action;
  release: Action<[fileId: number, seen: string]>;
  revise: Action<[fileId: number]>;
  openFindingsCase: Action<[fileId: number, shown: string]>;
  askForDetail: Action<[fileId: number]>;
  billSessionsAgain: Action<[fileId: number]>;
  judge: Action<[fileId: number, verdict: 'accept' | 'reject', choice: Choice | null]>;
  compare: Action<[fileId: number, other: number | 'month' | null]>;
}

export interface ScreenProps {
  ctx: Context;
  params: Params;
}

export const isPartner = (ctx: Context): boolean => ctx.actor.role === 'partner';
export const isManager = (ctx: Context): boolean => MANAGERS.includes(ctx.actor.role);
/** What the reader's addresses start with. */
export const areaOf = (ctx: Context): string => (isPartner(ctx) ? '/portal' : '');
