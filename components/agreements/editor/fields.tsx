'use client';
import { Plus, Trash2 } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { Button, Checkbox, cn, SelectField, TextField, useFieldError, type Option } from '@/components/ui';
import { useDraft } from './draft';

interface Bound {
  path: string;
  label: string;
  hint?: ReactNode;
}

export function optionsOf(choices: readonly string[] | Record<string, string>): Option[] {
  const pairs = Array.isArray(choices) ? choices.map((value) => [value, value]) : Object.entries(choices);
  return pairs.map(([value, label]) => ({ value, label }));
}

export function Text({ path, ...props }: Bound & ComponentProps<'input'>): ReactNode {
  const { get, set } = useDraft();
  return (
    <TextField
      name={path}
      value={get<string>(path) ?? ''}
      onChange={(event) => set(path, event.target.value)}
      {...props}
    />
  );
}

export const Figure = (props: Bound & { placeholder?: string }): ReactNode => <Text inputMode="decimal" {...props} />;

type ChoiceProps = Bound & { options: Option[]; placeholder?: string; onChoose?: (value: string) => void };

export function Choice({ path, onChoose, ...props }: ChoiceProps): ReactNode {
  const { get, set } = useDraft();
  const value = String(get(path) ?? '');
  // A choice that has since been renamed or removed stays in view, so that its error makes sense.
  const stale = value && !props.options.some((option) => option.value === value) ? [{ value, label: value }] : [];
  const choose = onChoose ?? ((chosen: string): void => set(path, chosen));
  return (
    <SelectField
      name={path}
      value={value}
      onChange={(event) => choose(event.target.value)}
      {...props}
      options={[...props.options, ...stale]}
    />
  );
}

export function Switch({ path, ...props }: Bound): ReactNode {
  const { get, set } = useDraft();
  return (
    <Checkbox
      name={path}
      checked={Boolean(get(path))}
      onChange={(event) => set(path, event.target.checked)}
      {...props}
    />
  );
}

/** A list typed as one line. */
export function CommaList({ path, ...props }: Bound & { placeholder?: string }): ReactNode {
  const { get, set } = useDraft();
  const split = (line: string): string[] => line.split(/[\s,]+/).filter(Boolean);
  return (
    <TextField
      name={path}
      defaultValue={get<string[]>(path)?.join(', ')}
      onChange={(event) => set(path, split(event.target.value))}
      {...props}
    />
  );
}

export function Ticks({ path, label, choices }: Bound & { choices: readonly string[] }): ReactNode {
  const { get, set } = useDraft();
  const chosen = get<string[]>(path) ?? [];
  const error = useFieldError(path);
  const toggle = (value: string): void =>
    set(
      path,
      choices.filter((each) => chosen.includes(each) !== (each === value)),
    );
  return (
    <fieldset className="min-w-0">
      <legend className="mb-2 text-[13px] font-medium">{label}</legend>
      <div className="flex flex-wrap gap-x-5 gap-y-2">
        {choices.map((value) => (
          <label key={value} className="flex items-center gap-2 text-[13px]">
            <input type="checkbox" className="size-4" checked={chosen.includes(value)} onChange={() => toggle(value)} />
            {value}
          </label>
        ))}
      </div>
      {error && <p className="mt-1.5 text-xs text-danger">{error}</p>}
    </fieldset>
  );
}

const EVEN_COLUMNS = 'grid-cols-[repeat(auto-fit,minmax(9.5rem,1fr))]';

interface RowsProps {
  path: string;
  noun: string;
  blank: object;
  /** The fewest rows that make sense. */
  least?: number;
  /** Classes for the grid of one row. */
  columns?: string;
  children: (rowPath: string, index: number) => ReactNode;
}

export function Rows({ path, noun, blank, least = 0, columns = EVEN_COLUMNS, children }: RowsProps): ReactNode {
  const { get, set } = useDraft();
  const rows = get<object[]>(path) ?? [];
  return (
    <div className="space-y-2">
      {rows.map((_, index) => (
        <div
          key={index}
          role="group"
          aria-label={`${noun} ${index + 1}`}
          className="flex items-start gap-1 rounded-md border bg-canvas p-3"
        >
          <div className={cn('grid min-w-0 flex-1 gap-3', columns)}>{children(`${path}.${index}`, index)}</div>
          {rows.length > least && (
            <Button
              variant="ghost"
              size="icon"
              className="-mt-1.5 -mr-1.5"
              aria-label={`Remove ${noun} ${index + 1}`}
              onClick={() => set(path, rows.toSpliced(index, 1))}
            >
              <Trash2 />
            </Button>
          )}
        </div>
      ))}
      <Button size="sm" onClick={() => set(path, [...rows, blank])}>
        <Plus /> Add {noun}
      </Button>
    </div>
  );
}
