'use client';
import { useId, type ComponentProps, type ReactNode } from 'react';
import type { Option } from '@/lib/core/lists/conditions';
import { cn } from '../basics/cn';
import { useFieldError } from './form';
import { inputClass } from './input-class';

interface FieldProps {
  name: string;
  label: ReactNode;
  hint?: ReactNode;
}

export type { Option };

type Control = { id: string; name: string; 'aria-invalid': boolean; 'aria-describedby': string };

function useField(name: string, hint: ReactNode): { control: Control; note: ReactNode } {
  const id = useId();
  const error = useFieldError(name);
  return {
    control: { id, name, 'aria-invalid': error !== undefined, 'aria-describedby': `${id}-note` },
    note: (
      <p
        id={`${id}-note`}
        data-field={name.replace(/\[\]$/, '')}
        className={cn('mt-1.5 text-xs empty:hidden', error ? 'text-danger' : 'text-muted')}
      >
        {error ?? hint}
      </p>
    ),
  };
}

function Field({
  name,
  label,
  hint,
  className,
  render,
}: FieldProps & { className?: string; render: (control: Control) => ReactNode }): ReactNode {
  const { control, note } = useField(name, hint);
  return (
    <div className={cn('min-w-0', className)}>
      <label htmlFor={control.id} className="mb-1.5 block text-[13px] font-medium">
        {label}
      </label>
      {render(control)}
      {note}
    </div>
  );
}

export function TextField({ name, label, hint, className, ...props }: FieldProps & ComponentProps<'input'>): ReactNode {
  return (
    <Field
      {...{ name, label, hint, className }}
      render={(control) => <input {...control} className={inputClass} {...props} />}
    />
  );
}

export function TextArea({
  name,
  label,
  hint,
  className,
  ...props
}: FieldProps & ComponentProps<'textarea'>): ReactNode {
  return (
    <Field
      {...{ name, label, hint, className }}
      render={(control) => <textarea {...control} rows={3} className={cn(inputClass, 'h-auto py-2')} {...props} />}
    />
  );
}

export function FileField({ name, label, hint, className, ...props }: FieldProps & ComponentProps<'input'>): ReactNode {
  const style =
    'block w-full text-[13px] text-muted file:mr-3 file:h-8 file:cursor-pointer file:rounded-md file:border file:border-line-strong file:bg-surface file:px-3 file:font-medium file:text-ink';
  return (
    <Field
      {...{ name, label, hint, className }}
      render={(control) => <input {...control} type="file" className={style} {...props} />}
    />
  );
}

type SelectProps = FieldProps & ComponentProps<'select'> & { options: readonly Option[]; placeholder?: string };

export function SelectField({ name, label, hint, className, options, placeholder, ...props }: SelectProps): ReactNode {
  const render = (control: Control): ReactNode => (
    <select {...control} className={cn(inputClass, 'px-2', props.multiple && 'h-auto py-1')} {...props}>
      {placeholder !== undefined && <option value="">{placeholder}</option>}
      {options.map((option) => (
        <option key={option.value} value={option.value}>
          {option.label}
        </option>
      ))}
    </select>
  );
  return <Field {...{ name, label, hint, className, render }} />;
}

/** A boolean, or with a name that ends in `[]` one value of a list. */
export function Checkbox({ name, label, hint, className, ...props }: FieldProps & ComponentProps<'input'>): ReactNode {
  const { control, note } = useField(name, hint);
  return (
    <div className={cn('flex items-start gap-2.5', className)}>
      {/* A box that is not ticked sends nothing, so its name is sent apart. */}
      <input type="hidden" name="$checkbox" value={name} />
      <input {...control} type="checkbox" className="mt-0.5 size-4 shrink-0" {...props} />
      <div className="[&>p]:mt-0.5">
        <label htmlFor={control.id} className="block text-[13px]/5 font-medium">
          {label}
        </label>
        {note}
      </div>
    </div>
  );
}

export function FieldRow({ children, columns = 2 }: { children: ReactNode; columns?: 2 | 3 }): ReactNode {
  return <div className={cn('grid gap-4', columns === 3 ? 'sm:grid-cols-3' : 'sm:grid-cols-2')}>{children}</div>;
}

export function FieldGroup({
  title,
  description,
  children,
}: {
  title: string;
  description?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="border-t pt-4 first:border-0 first:pt-0">
      <fieldset className="min-w-0 space-y-4">
        <legend className={cn('font-semibold', description ? 'mb-0.5' : 'mb-3')}>{title}</legend>
        {description && <p className="text-[13px] text-muted">{description}</p>}
        {children}
      </fieldset>
    </div>
  );
}
