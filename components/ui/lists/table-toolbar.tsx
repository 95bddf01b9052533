'use client';
import { Download, Search } from 'lucide-react';
import {
  useEffect,
  useEffectEvent,
  useId,
  useState,
  type AriaAttributes,
  type ComponentProps,
  type ReactNode,
} from 'react';
import type { Control } from '@/lib/core/lists/conditions';
import type { RefusedFilters } from '@/lib/core/lists/filters';
import { ButtonLink } from '../basics/button';
import { cn } from '../basics/cn';
import { inputClass } from '../forms/input-class';
import { hrefWith, type ParamChanges } from '../basics/url';

const TYPING_PAUSE_MS = 300;

/** Holds what is being typed, and hands it on after a pause. */
export function TypedInput({
  value,
  onCommit,
  ...props
}: ComponentProps<'input'> & { value: string; onCommit: (text: string) => void }): ReactNode {
  const [draft, setDraft] = useState<string | null>(null);
  const [seen, setSeen] = useState(value);
  if (value !== seen) {
    setSeen(value);
    if (draft === value) setDraft(null);
  }
  const commit = useEffectEvent((text: string) => (text === value ? setDraft(null) : onCommit(text)));
  useEffect(() => {
    if (draft === null) return;
    const timer = setTimeout(() => commit(draft), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  return <input {...props} value={draft ?? value} onChange={(event) => setDraft(event.target.value)} />;
}

function FilterControl({
  filter,
  value,
  onChange,
  onUnreadable,
  ...fault
}: {
  filter: Control;
  value: string;
  onChange: (value: string) => void;
  onUnreadable: (isUnreadable: boolean) => void;
} & AriaAttributes): ReactNode {
  const style = cn(inputClass, 'h-8 w-auto', value && 'border-accent');
  if (filter.options) {
    return (
      <select
        {...fault}
        aria-label={filter.label}
        value={value}
        onChange={(event) => onChange(event.target.value)}
        className={cn(style, 'field-sizing-content max-w-52 px-2', !value && 'text-muted')}
      >
        <option value="">{filter.label}: all</option>
        {value && !filter.options.some((option) => option.value === value) && <option>{value}</option>}
        {filter.options.map((option) => (
          <option key={option.value} value={option.value}>
            {option.label}
          </option>
        ))}
      </select>
    );
  }
  if (filter.input === 'text')
    return (
      <TypedInput
        {...fault}
        aria-label={filter.label}
        placeholder={filter.label}
        value={value}
        onCommit={onChange}
        className={cn(style, 'w-36')}
      />
    );
  return (
    <label className="flex items-center gap-1.5 text-xs text-muted">
      {filter.label}
      {/* The browser gives 31 February, or half a date, as a blank. */}
      <TypedInput
        {...fault}
        type="date"
        value={value}
        onCommit={onChange}
        onBlur={(event) => onUnreadable(event.target.validity.badInput)}
        onInput={(event) => event.currentTarget.validity.badInput || onUnreadable(false)}
        className={cn(style, !value && 'text-muted')}
      />
    </label>
  );
}

interface ToolbarProps {
  params: Record<string, string>;
  onChange: (changes: ParamChanges) => void;
  controls: readonly Control[];
  refused: RefusedFilters;
  onUnreadable: (key: string, isUnreadable: boolean) => void;
  exportHref?: string;
}

export function TableToolbar(props: ToolbarProps): ReactNode {
  const { params, onChange, controls, refused, onUnreadable, exportHref } = props;
  const search = controls.find(({ name }) => name === 'q')?.label;
  const filters = controls.filter(({ name }) => name !== 'q');
  const id = useId();
  const faultOf = (key: string): AriaAttributes =>
    key in refused ? { 'aria-invalid': true, 'aria-describedby': `${id}-${key}` } : {};
  const labelOf = (key: string): string =>
    filters.find((filter) => filter.name === key)?.label ?? (key === 'q' ? 'Search' : `The address’s “${key}”`);
  const [exportPath, exportQuery] = exportHref?.split('?') ?? [];
  const exportParams = { ...params, ...Object.fromEntries(new URLSearchParams(exportQuery)) };
  return (
    <div className="flex flex-wrap items-center gap-2 border-b px-3 py-2.5">
      {search && (
        <div className="relative w-full sm:w-64">
          <Search className="pointer-events-none absolute top-2 left-2.5 size-4 text-muted" />
          <TypedInput
            {...faultOf('q')}
            type="search"
            aria-label={search}
            placeholder={search}
            value={params.q ?? ''}
            onCommit={(q) => onChange({ q })}
            className={cn(inputClass, 'h-8 pl-8')}
          />
        </div>
      )}
      {filters.map((filter) => (
        <FilterControl
          key={filter.name}
          {...faultOf(filter.name)}
          filter={filter}
          onUnreadable={(isUnreadable) => onUnreadable(filter.name, isUnreadable)}
          value={params[filter.name] ?? ''}
          onChange={(value) => onChange({ [filter.name]: value })}
        />
      ))}
      <div className="ml-auto flex flex-wrap items-center gap-1">
        {exportPath &&
          ['csv', 'xlsx'].map((format) => (
            <ButtonLink
              key={format}
              download
              variant="ghost"
              size="sm"
              aria-label={`Export ${format.toUpperCase()}`}
              title="Everything that matches, not only this page"
              href={exportPath + hrefWith(exportParams, { format, page: null, cursor: null })}
            >
              <Download />
              {format.toUpperCase()}
            </ButtonLink>
          ))}
      </div>
      {Object.entries(refused).map(([key, message]) => (
        <p key={key} id={`${id}-${key}`} role="alert" className="w-full text-[13px] text-danger wrap-anywhere">
          <span className="font-medium">{labelOf(key)}:</span> {message}.
        </p>
      ))}
    </div>
  );
}
