export const inputClass =
  'block h-9 w-full min-w-0 rounded-md border border-line-strong bg-surface px-2.5 text-[13px] text-ink shadow-xs placeholder:text-muted focus-visible:-outline-offset-1 disabled:bg-subtle disabled:text-muted aria-invalid:border-danger aria-invalid:outline-danger';
