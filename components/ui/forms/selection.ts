'use client';
import { createContext, useContext } from 'react';
import type { Selection } from '@/lib/core/lists/definition';

export const SelectionContext = createContext<{ selection: Selection; count: number; clear: () => void } | null>(null);

/** Null outside a table's bulk actions. */
export function useSelection(): { selection: Selection; count: number; clear: () => void } | null {
  return useContext(SelectionContext);
}
