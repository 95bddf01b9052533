import { unzipSync } from 'fflate';
import { extractText } from 'unpdf';

/** What a person could read in a download: a PDF's text, a spreadsheet's parts, or else the bytes as text. */
export async function documentText(bytes: Buffer): Promise<string> {
  const start = bytes.subarray(0, 4).toString('latin1');
  if (start === '%PDF') return (await extractText(new Uint8Array(bytes), { mergePages: true })).text;
  if (start === 'PK\x03\x04') return Buffer.concat(Object.values(unzipSync(bytes))).toString();
  return bytes.toString();
}
