'use client';
import { Command } from 'cmdk';
import { Search } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { Dialog } from 'radix-ui';
import { useEffect, useState, type ReactNode } from 'react';
import type { Role } from '@/lib/core/auth/actor';
import type { Match } from '@/lib/workflows/search/find-records';
import { sectionsFor } from './navigation';

type Answer = { text: string; matches: Match[]; failed?: boolean };

/** A search among sessions costs more, so it waits for a longer pause in the typing. */
const PAUSE_MS = { records: 150, sessions: 350 };

/** Null while the answer is on its way. */
function useMatches(text: string, among: keyof typeof PAUSE_MS): Answer | null {
  const [answer, setAnswer] = useState<Answer>({ text: '', matches: [] });
  useEffect(() => {
    if (text.length < 2) return;
    let wanted = true;
    const timer = setTimeout(async () => {
      const matches: Match[] | null = await fetch(`/api/search?in=${among}&q=${encodeURIComponent(text)}`)
        .then((response) => (response.ok ? response.json() : null))
        .catch(() => null);
      if (wanted) setAnswer({ text, matches: matches ?? [], failed: !matches });
    }, PAUSE_MS[among]);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [text, among]);
  if (text.length < 2) return { text, matches: [] };
  return answer.text === text ? answer : null;
}

function Finder({ role, onChoose }: { role: Role; onChoose: (href: string) => void }): ReactNode {
  const [typed, setTyped] = useState('');
  const [chosen, setChosen] = useState('');
  const text = typed.trim();
  const answers = [useMatches(text, 'records'), useMatches(text, 'sessions')];
  const pages = sectionsFor(role)
    .flatMap((section) => section.pages)
    .filter((item) => item.label.toLowerCase().includes(text.toLowerCase()))
    .map((item): Match => ({ group: 'Pages', title: item.label, href: item.href }));
  const matches = [...pages, ...answers.flatMap((answer) => answer?.matches ?? [])];
  const current = matches.find((match) => match.href === chosen) ?? matches[0];
  const status = answers.includes(null)
    ? 'Searching…'
    : answers.some((answer) => answer?.failed)
      ? 'The search failed. Try again.'
      : matches.length === 0 && 'Nothing matches. For a session, give its whole ID, subscriber or MAC address.';
  return (
    <Command label="Search" shouldFilter={false} loop value={current?.href ?? ''} onValueChange={setChosen}>
      <div className="flex items-center gap-2.5 border-b px-4">
        <Search className="size-4 text-muted" />
        <Command.Input
          value={typed}
          onValueChange={setTyped}
          placeholder="A page, partner, file, invoice or session"
          className="h-12 min-w-0 flex-1 outline-none placeholder:text-muted"
        />
      </div>
      <Command.List className="max-h-[min(24rem,60vh)] scroll-py-2 overflow-y-auto p-1.5">
        {[...new Set(matches.map((match) => match.group))].map((group) => (
          <Command.Group key={group} heading={<div className="px-2.5 pt-2 pb-1 text-xs text-muted">{group}</div>}>
            {matches
              .filter((match) => match.group === group)
              .map(({ href, title, detail }) => (
                <Command.Item
                  key={href}
                  value={href}
                  onSelect={() => onChoose(href)}
                  className="flex h-9 cursor-pointer items-center justify-between gap-4 rounded-md px-2.5 text-[13px] data-[selected=true]:bg-subtle"
                >
                  <span className="truncate">{title}</span>
                  <span className="truncate text-xs text-muted">{detail}</span>
                </Command.Item>
              ))}
          </Command.Group>
        ))}
      </Command.List>
      <p role="status" className="px-4 pt-2 pb-5 text-center text-[13px] text-muted empty:hidden">
        {status}
      </p>
    </Command>
  );
}

export function CommandPalette({ role }: { role: Role }): ReactNode {
  const router = useRouter();
  const [open, setOpen] = useState(false);
  useEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (event.key !== 'k' || !(event.metaKey || event.ctrlKey)) return;
      event.preventDefault();
      setOpen((was) => !was);
    }
    document.addEventListener('keydown', onKeyDown);
    return () => document.removeEventListener('keydown', onKeyDown);
  }, []);

  function go(href: string): void {
    setOpen(false);
    router.push(href);
  }

  return (
    <Dialog.Root open={open} onOpenChange={setOpen}>
      <Dialog.Trigger className="flex h-8 w-full max-w-72 min-w-0 items-center gap-2 rounded-md border bg-surface px-2.5 text-[13px] text-muted hover:border-line-strong">
        <Search className="size-4 shrink-0" />
        Go to…
        <kbd className="ml-auto font-sans text-[11px] max-sm:hidden">Ctrl K</kbd>
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-50 bg-black/40" />
        <Dialog.Content
          aria-describedby={undefined}
          className="fixed inset-x-3 top-[12vh] z-50 mx-auto max-w-xl overflow-hidden rounded-xl border bg-surface shadow-2xl"
        >
          <Dialog.Title className="sr-only">Go to</Dialog.Title>
          <Finder role={role} onChoose={go} />
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
