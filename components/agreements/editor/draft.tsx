'use client';
import { createContext, useContext, useState, type ReactNode } from 'react';

// The terms being edited, as typed. Fields reach into them by the dotted path that a refusal also uses.

type Tree = Record<string, unknown>;

interface Draft {
  get: <Value>(path: string) => Value | undefined;
  set: (path: string, value: unknown) => void;
}

const DraftContext = createContext<Draft | null>(null);

function withValue(tree: unknown, [key, ...rest]: string[], value: unknown): unknown {
  const child = rest.length > 0 ? withValue((tree as Tree | undefined)?.[key], rest, value) : value;
  return Array.isArray(tree) ? tree.with(Number(key), child) : { ...(tree as Tree), [key]: child };
}

export function DraftProvider({ initial, children }: { initial: object; children: ReactNode }): ReactNode {
  const [terms, setTerms] = useState<unknown>(initial);
  const draft: Draft = {
    get: <Value,>(path: string) =>
      path.split('.').reduce((tree, key) => (tree as Tree | undefined)?.[key], terms) as Value | undefined,
    set: (path, value) => setTerms((current: unknown) => withValue(current, path.split('.'), value)),
  };
  return (
    <DraftContext value={draft}>
      <input type="hidden" name="terms" value={JSON.stringify(terms)} />
      {children}
    </DraftContext>
  );
}

export function useDraft(): Draft {
  const draft = useContext(DraftContext);
  if (!draft) throw new Error('useDraft needs a DraftProvider');
  return draft;
}

export interface Parties {
  self: string;
  /** Ours first. */
  names: Record<string, string>;
}
