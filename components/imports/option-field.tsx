'use client';

import { useId, useState, type ReactNode } from 'react';
import { SelectField, TextField } from '@/components/ui';

export const OPTIONS = ['zone', 'dateOrder', 'decimalMark', 'encoding', 'currency'] as const;
export type Option = (typeof OPTIONS)[number];

const CHOICES = {
  dateOrder: { label: 'Dates', choices: { dmy: 'Day first: 31/12/2026', mdy: 'Month first: 12/31/2026' } },
  decimalMark: { label: 'Decimal mark', choices: { point: 'Point: 1,234.56', comma: 'Comma: 1.234,56' } },
  encoding: {
    label: 'Code page',
    choices: {
      'windows-1252': 'Western European',
      'windows-1250': 'Central European',
      'windows-1251': 'Cyrillic',
      'windows-1253': 'Greek',
      'windows-1254': 'Turkish',
      'windows-1255': 'Hebrew',
      'windows-1256': 'Arabic',
      'windows-1257': 'Baltic',
      'windows-874': 'Thai',
      shift_jis: 'Japanese',
      cp949: 'Korean',
      gbk: 'Chinese, simplified',
      big5: 'Chinese, traditional',
    },
  },
};

/** The field for one thing that a file can leave open. */
export function OptionField({ option, placeholder }: { option: Option; placeholder?: string }): ReactNode {
  if (option === 'zone') return <ZoneField placeholder={placeholder} />;
  if (option === 'currency') {
    return <TextField name={option} label="Currency" placeholder={placeholder ?? 'EUR'} maxLength={3} />;
  }
  const { label, choices } = CHOICES[option];
  const options = Object.entries(choices).map(([value, text]) => ({ value, label: text }));
  return <SelectField name={option} label={label} options={options} placeholder={placeholder ?? 'Choose'} />;
}

function ZoneField({ placeholder = 'GMT, Asia/Shanghai or +08:00' }: { placeholder?: string }): ReactNode {
  const list = useId();
  // Filled on focus, since the browser's list of zones is not the server's.
  const [zones, setZones] = useState<string[]>([]);
  return (
    <div>
      <TextField
        name="zone"
        label="Time zone"
        placeholder={placeholder}
        list={list}
        onFocus={() => setZones(Intl.supportedValuesOf('timeZone'))}
      />
      <datalist id={list}>
        {zones.map((zone) => (
          <option key={zone} value={zone} />
        ))}
      </datalist>
    </div>
  );
}
