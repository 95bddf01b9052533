import type { Operator } from '@/lib/contracts/partners/operator';
import type { VersionTerms } from '@/lib/contracts/agreements/terms/terms';

export interface ConfigSource {
  reference: string;
  self: Operator;
  partners: Operator[];
  terms: VersionTerms;
}

export const SECRET_PLACEHOLDER = 'REPLACE_WITH_THE_SHARED_SECRET';

/**
 * For free text, which goes only into comments. Quoted and escaped, it cannot end the line or run on into the next.
 * Everything outside comments is a code, a realm, a host or a number that the schemas have checked.
 */
export function quoted(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029]/g, escape);
}

export function block(head: string, lines: (string | string[] | false | undefined)[]): string[] {
  const body = lines.flat().filter((line) => typeof line === 'string');
  return [`${head} {`, ...body.map((line) => `\t${line}`), '}'];
}

export function configFile(name: string, { reference, terms }: ConfigSource, paragraphs: string[][]): string {
  const heading = [
    `# ${name} entries for agreement ${quoted(reference)}, version of ${terms.effectiveFrom}.`,
    `# Put the agreed secrets in place of ${SECRET_PLACEHOLDER}.`,
  ];
  return `${[heading, ...paragraphs].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
