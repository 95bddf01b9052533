import { writeFileSync } from 'node:fs';
import { test } from '@playwright/test';
import type { FileError } from '@/lib/clearing/files/documents';
import { ackXml, rejectXml } from '@/lib/clearing/formats/wri/write-xml';
import { epochOf } from '@/lib/core/time/calendar';
import type { Portal } from './portal';

let lastNumber = 900_000;

export async function importText(portal: Portal, name: string, text: string): Promise<void> {
  const path = test.info().outputPath(name);
  writeFileSync(path, text);
  await portal.cli('import', path);
}

/** Brings in the partner's answer to the latest file of ours with that name: without errors, an acknowledgement. */
export async function answerAsPartner(
  portal: Portal,
  originalFileName: string,
  errors: FileError[] = [],
): Promise<void> {
  const [recipient, sender] = [originalFileName.slice(4, 10), originalFileName.slice(10, 16)];
  const fileName = `${originalFileName[0]}${errors.length > 0 ? 'R' : 'A'}C_${sender}${recipient}_${++lastNumber}`;
  const header = { fileName, sender, recipient, originalFileName, createdAt: epochOf(new Date()), isTest: false };
  let xml = '';
  for await (const part of errors.length > 0 ? rejectXml(header, errors, [], 2) : [ackXml(header)]) xml += part;
  await importText(portal, fileName, xml);
}
