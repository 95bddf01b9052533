'use client';
import { useState, type ReactNode } from 'react';
import { Amount, TextField } from '@/components/ui';
import { CONDITIONS, type Plan } from '@/lib/contracts/agreements/terms/contract';
import { CONDITION_NAMES } from '@/lib/contracts/agreements/terms/wording';
import { explainCharge } from '@/lib/workflows/amending/explain-charge';
import { useDraft } from './draft';

const FIELDS = { download: 'Download (MB)', upload: 'Upload (MB)', minutes: 'Minutes' };

/** Rates one session with the tariffs as typed. `pegs` are by "NETWORK BASE/QUOTE". */
export function Calculator({ code, pegs }: { code: string; pegs: Record<string, string> }): ReactNode {
  const { get } = useDraft();
  const path = `networks.${code}`;
  const term = (field: string): string => get<string>(`${path}.${field}`) ?? get<string>(field) ?? '';
  const [usage, setUsage] = useState({ download: '120', upload: '15', minutes: '45' });
  const [facts, setFacts] = useState<Record<string, string>>({});
  const [typedRates, setTypedRates] = useState<Record<string, string>>({});
  const [base, quote] = ['fileCurrency', 'iotCurrency'].map((field) => term(field).trim().toUpperCase());
  const pair = `${code} ${base}/${quote}`;
  const exchangeRate = base === quote ? '1' : (typedRates[pair] ?? pegs[pair] ?? '');
  const plans = get<Plan[]>(`${path}.plans`) ?? [];
  const conditions = CONDITIONS.filter((condition) => plans.some(({ when }) => when[condition]));
  const result = explainCharge({
    facts,
    ...usage,
    exchangeRate,
    fileCurrency: base,
    network: { iotCurrency: quote, plans, tariffs: get(`${path}.tariffs`), taxes: get(`${path}.taxes`) },
    kilobyte: get('kilobyte'),
    decimalPlaces: term('decimalPlaces'),
  });
  return (
    <div
      role="group"
      aria-label="Calculator"
      className="space-y-3 self-start rounded-md bg-subtle p-4 xl:sticky xl:top-4"
    >
      <h3 className="font-semibold">Try a session</h3>
      <div className="grid grid-cols-3 items-end gap-2">
        {(Object.keys(FIELDS) as (keyof typeof FIELDS)[]).map((key) => (
          <TextField
            key={key}
            name={`try.${key}`}
            label={FIELDS[key]}
            inputMode="decimal"
            value={usage[key]}
            onChange={(event) => setUsage({ ...usage, [key]: event.target.value })}
          />
        ))}
      </div>
      {conditions.map((condition) => (
        <TextField
          key={condition}
          name={`try.${condition}`}
          label={`Its ${CONDITION_NAMES[condition].replace(/^\p{Lu}(?=\p{Ll}{2})/u, (letter) => letter.toLowerCase())}`}
          value={facts[condition] ?? ''}
          onChange={(event) => setFacts({ ...facts, [condition]: event.target.value })}
        />
      ))}
      {base !== quote && (
        <TextField
          name="try.rate"
          label={`${quote} for one ${base}`}
          inputMode="decimal"
          value={exchangeRate}
          onChange={(event) => setTypedRates({ ...typedRates, [pair]: event.target.value })}
        />
      )}
      {typeof result === 'string' ? (
        <p className="text-[13px] text-muted">{result}</p>
      ) : (
        <div className="divide-y text-[13px]">
          {plans.length > 0 && (
            <p className="pb-2 font-medium">{result.plan ? `Plan “${result.plan}” fits.` : 'No plan fits.'}</p>
          )}
          {result.lines.map(({ title, steps, amount }, index) => (
            <div key={index} className="py-2">
              <div className="flex justify-between gap-3 font-medium">
                {title} <Amount value={amount} currency={base} />
              </div>
              {steps.map((step) => (
                <div key={step} className="text-xs/5 text-muted">
                  {step}
                </div>
              ))}
            </div>
          ))}
          <output className="flex justify-between gap-3 pt-2 text-sm font-semibold">
            Total <Amount value={result.total} currency={base} />
          </output>
        </div>
      )}
    </div>
  );
}
