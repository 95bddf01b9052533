import { Search } from 'lucide-react';
import Form from 'next/form';
import type { ReactNode } from 'react';
import { Button, inputClass } from '@/components/ui';

/** Looks for one whole value, as `q` in the address. */
export function FindForm({ q, label }: { q: string | undefined; label: string }): ReactNode {
  return (
    <Form action="" role="search" className="flex max-w-xl items-center gap-2">
      <input
        key={q}
        name="q"
        type="search"
        defaultValue={q}
        required
        maxLength={300}
        aria-label={label}
        placeholder={label}
        className={inputClass}
      />
      <Button type="submit" variant="primary">
        <Search />
        Find
      </Button>
    </Form>
  );
}
