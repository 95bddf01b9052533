import { expect, test } from 'vitest';
import { createPdf } from './pdf';
import { splitByFont } from './pdf-fonts';

test.each(['Nordfunk Süd Łódź', 'Δίκτυο Αιγαίου', 'Сеть Волга', 'ひかり通信株式会社', '华东无线网络', '한빛 모바일'])(
  'every character of %s has a glyph',
  (name) => {
    for (const bold of [false, true]) {
      const runs = splitByFont(name, bold);
      expect(runs.map((run) => run.text).join('')).toBe(name);
      expect(runs.flatMap((run) => run.face.font.glyphsForString(run.text)).map((glyph) => glyph.id)).not.toContain(0);
    }
  },
);

test('a long table and a very long paragraph run on to further pages', async () => {
  const pdf = createPdf({ title: 'Long', createdAt: new Date(0) });
  const rows = Array.from({ length: 40 }, (_, index) => [`Row ${index}`]);
  pdf.table([{ header: 'Name', width: 1 }], rows);
  pdf.paragraph('line\n'.repeat(70));
  expect((await pdf.finish()).toString('latin1').match(/\/Type \/Page\n/g)).toHaveLength(3);
});
