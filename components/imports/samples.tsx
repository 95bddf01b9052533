import type { ReactNode } from 'react';
import { Card } from '@/components/ui';

const SAMPLES: Record<string, Record<string, string>> = {
  'Set-up and lists': { 'setup.json': 'Set-up', 'partners.csv': 'Partners', 'barred.csv': 'Barred subscribers' },
  'Our sessions': {
    'accounting.detail': 'FreeRADIUS detail',
    'radacct.csv': 'radacct export',
    'x3.xml': 'X3 as XML',
    'x3.csv': 'X3 as a table',
  },
  'From partners': {
    'DCC_JPNBBBUSAAAA_000001.xml': 'Daily bill (X5)',
    'MCC_JPNBBBUSAAAA_000001.xml': 'Monthly summary (X4)',
    'DRC_JPNBBBUSAAAA_000001.xml': 'Rejects (X5R)',
    'DAC_JPNBBBUSAAAA_000001.xml': 'Acknowledgement',
    'invoice.xml': 'UBL invoice',
  },
  'Exchange rates': {
    'rates.csv': 'Plain table',
    'rates-ecb.xml': 'ECB as XML',
    'rates-ecb.csv': 'ECB as CSV',
    'rates-imf.tsv': 'IMF SDR table',
  },
  'Bank statements': { 'statement-camt053.xml': 'camt.053', 'statement-mt940.sta': 'MT940', 'statement.csv': 'Table' },
};

export function Samples(): ReactNode {
  return (
    <Card title="Sample files" description="Invented figures that show each form. A table can be CSV or XLSX.">
      <div className="grid grid-cols-2 gap-4 lg:grid-cols-5">
        {Object.entries(SAMPLES).map(([group, files]) => (
          <div key={group}>
            <h3 className="mb-1 font-medium">{group}</h3>
            <ul className="space-y-1">
              {Object.entries(files).map(([file, label]) => (
                <li key={file}>
                  <a href={`/samples/${file}`} download className="text-accent hover:underline">
                    {label}
                  </a>
                </li>
              ))}
            </ul>
          </div>
        ))}
      </div>
    </Card>
  );
}
