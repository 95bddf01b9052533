export interface Finding {
  area: 'settings' | 'database' | 'disk' | 'mail' | 'clock' | 'running';
  state: 'ok' | 'warning' | 'failed';
  what: string;
  /** What to do about it. */
  advice?: string;
}

interface Finder {
  ok: (what: string) => Finding;
  warning: (what: string, advice: string) => Finding;
  failed: (what: string, advice: string) => Finding;
}

export const findingsOf = (area: Finding['area']): Finder => ({
  ok: (what) => ({ area, state: 'ok', what }),
  warning: (what, advice) => ({ area, state: 'warning', what, advice }),
  failed: (what, advice) => ({ area, state: 'failed', what, advice }),
});
