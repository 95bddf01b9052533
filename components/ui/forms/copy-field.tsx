'use client';
import { Copy } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { toast } from 'sonner';
import type { Secret } from './action-result';
import { Button } from '../basics/button';

export function CopyField({ label, value, hint }: Secret): ReactNode {
  const text = useRef<HTMLOutputElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      toast.success('Copied.');
    } catch {
      // Browsers give no clipboard to a page served over plain HTTP.
      if (text.current) getSelection()?.selectAllChildren(text.current);
      toast('Selected. Press Ctrl+C to copy it.');
    }
  }
  return (
    <div className="space-y-1.5">
      <div className="text-[13px] font-medium">{label}</div>
      <div className="flex items-start gap-2">
        <output
          ref={text}
          aria-label={label}
          className="min-w-0 flex-1 rounded-md border bg-subtle px-2.5 py-1.5 font-mono text-xs/5 break-all whitespace-pre-wrap"
        >
          {value}
        </output>
        <Button onClick={copy}>
          <Copy />
          Copy
        </Button>
      </div>
      {hint && <p className="text-xs text-muted">{hint}</p>}
    </div>
  );
}
