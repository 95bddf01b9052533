import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { create, type Font } from 'fontkit';
import { packagePath } from '@/db/install/package-root';

export interface Face {
  name: string;
  data: Buffer;
  font: Font;
}

export interface Run {
  face: Face;
  text: string;
}

/** Tried in this order for each character, and loaded only when reached. */
const SUBSETS = [
  ['noto-sans', 'latin'],
  ['noto-sans', 'latin-ext'],
  ['noto-sans', 'greek'],
  ['noto-sans', 'cyrillic'],
  ['noto-sans', 'vietnamese'],
  ['noto-sans', 'greek-ext'],
  ['noto-sans', 'cyrillic-ext'],
  ['noto-sans-jp', 'japanese'],
  ['noto-sans-sc', 'chinese-simplified'],
  ['noto-sans-kr', 'korean'],
] as const;

const faces = new Map<string, Face>();

/** Splits text where the font must change. A character that no font has becomes a question mark. */
export function splitByFont(text: string, bold: boolean): Run[] {
  const runs: Run[] = [];
  for (const character of text.normalize('NFC')) {
    const found = findFace(character.codePointAt(0) ?? 0, bold);
    const face = found ?? loadFace(SUBSETS[0], bold);
    const shown = found ? character : '?';
    const last = runs.at(-1);
    if (last?.face === face) last.text += shown;
    else runs.push({ face, text: shown });
  }
  return runs;
}

function findFace(codePoint: number, bold: boolean): Face | undefined {
  for (const subset of SUBSETS) {
    const face = loadFace(subset, bold);
    if (face.font.hasGlyphForCodePoint(codePoint)) return face;
  }
  return undefined;
}

function loadFace([family, subset]: (typeof SUBSETS)[number], bold: boolean): Face {
  const name = `${family}-${subset}-${bold ? 700 : 400}-normal`;
  let face = faces.get(name);
  if (!face) {
    const data = unpackWoff(readFileSync(locate(`@fontsource/${family}/files/${name}.woff`)));
    faces.set(name, (face = { name, data, font: create(data) as Font }));
  }
  return face;
}

/** Bundlers rewrite an imported `createRequire`, so it is fetched at run time. */
function locate(file: string): string {
  return process.getBuiltinModule('node:module').createRequire(packagePath('package.json')).resolve(file);
}

/** fontkit inflates a WOFF table anew for every glyph it reads, which takes seconds with a CJK font. */
function unpackWoff(woff: Buffer): Buffer {
  const count = woff.readUInt16BE(12);
  const directory = Buffer.alloc(12 + 16 * count);
  woff.copy(directory, 0, 4, 8);
  directory.writeUInt16BE(count, 4);
  const parts: Buffer[] = [directory];
  let offset = directory.length;
  for (let index = 0; index < count; index++) {
    const [from, to] = [44 + 20 * index, 12 + 16 * index];
    const [start, packedLength, length] = [4, 8, 12].map((field) => woff.readUInt32BE(from + field));
    const packed = woff.subarray(start, start + packedLength);
    woff.copy(directory, to, from, from + 4);
    directory.writeUInt32BE(offset, to + 8);
    directory.writeUInt32BE(length, to + 12);
    const padding = Buffer.alloc(-length & 3);
    parts.push(packedLength < length ? inflateSync(packed) : packed, padding);
    offset += length + padding.length;
  }
  return Buffer.concat(parts);
}
