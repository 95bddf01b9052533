'use client';
import { Check, ChevronDown, LogOut, Monitor, Moon, Sun, UserRound } from 'lucide-react';
import Link from 'next/link';
import { DropdownMenu as Menu } from 'radix-ui';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import type { FormAction } from '@/components/ui/forms/action-result';
import { useAction } from '@/components/ui/forms/use-action';

const THEMES = [
  { value: 'light', label: 'Light', icon: Sun },
  { value: 'dark', label: 'Dark', icon: Moon },
  { value: 'system', label: 'As the system', icon: Monitor },
];
const ITEM =
  'flex h-8 cursor-pointer items-center gap-2 rounded px-2 outline-none data-highlighted:bg-subtle [&_svg]:size-4 [&_svg]:text-muted';

export function UserMenu({ name, detail, signOut }: { name: string; detail: string; signOut: FormAction }): ReactNode {
  const { run } = useAction(signOut);
  const [theme, setTheme] = useState('system');

  function chooseTheme(value: string): void {
    document.documentElement.dataset.theme = value;
    document.cookie = `theme=${value}; path=/; max-age=31536000; samesite=lax`;
  }

  return (
    <Menu.Root modal={false} onOpenChange={() => setTheme(document.documentElement.dataset.theme ?? 'system')}>
      <Menu.Trigger
        aria-label={`Account: ${name}`}
        className="flex h-8 items-center gap-2 rounded-md px-1.5 text-[13px] hover:bg-subtle"
      >
        <span className="grid size-6 place-items-center rounded-full bg-accent-soft text-xs font-semibold text-accent uppercase">
          {[...name][0]}
        </span>
        <span className="max-w-40 truncate max-sm:hidden">{name}</span>
        <ChevronDown className="size-3.5 text-muted" />
      </Menu.Trigger>
      <Menu.Portal>
        <Menu.Content
          align="end"
          sideOffset={6}
          className="z-50 w-56 rounded-lg border bg-surface p-1 text-[13px] shadow-lg"
        >
          <Menu.Label className="px-2 py-1.5">
            <div className="truncate font-medium">{name}</div>
            <div className="text-xs text-muted">{detail}</div>
          </Menu.Label>
          <Menu.Item asChild className={ITEM}>
            <Link href="/account" prefetch={false}>
              <UserRound />
              Your account
            </Link>
          </Menu.Item>
          <Menu.Separator className="my-1 h-px bg-line" />
          <Menu.RadioGroup value={theme} onValueChange={chooseTheme}>
            {THEMES.map(({ value, label, icon: Icon }) => (
              <Menu.RadioItem key={value} value={value} className={ITEM}>
                <Icon />
                {label}
                <Menu.ItemIndicator className="ml-auto">
                  <Check />
                </Menu.ItemIndicator>
              </Menu.RadioItem>
            ))}
          </Menu.RadioGroup>
          <Menu.Separator className="my-1 h-px bg-line" />
          <Menu.Item
            className={ITEM}
            onSelect={() => run(new FormData(), (result) => result.ok || toast.error(result.error))}
          >
            <LogOut />
            Sign out
          </Menu.Item>
        </Menu.Content>
      </Menu.Portal>
    </Menu.Root>
  );
}
