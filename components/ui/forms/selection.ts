'use client';
import { createContext, useContext } from 'react';

/** The ticked rows, or with `all` everything that matches the page's parameters. */
export type Selection = { all: false; ids: string[] } | { all: true; ids: string[]; params: Record<string, string> };

export const SelectionContext = createContext<{ selection: Selection; count: number; clear: () => void } | null>(null);

/** Null outside a table's bulk actions. */
export function useSelection(): { selection: Selection; count: number; clear: () => void } | null {
  return useContext(SelectionContext);
}
