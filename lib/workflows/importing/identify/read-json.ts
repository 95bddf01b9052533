import { Refusal } from '@/lib/core/errors/refusal';
import { readWholeText } from '@/lib/core/io/decode-text';
import { LIMITS } from '@/lib/core/io/limits';
import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { countLines, printable } from '@/lib/core/io/text';
import { refuseOtherJson } from './other-formats';

export async function readJson(source: Source, reading: Reading): Promise<unknown> {
  const text = await readWholeText(source, reading);
  checkShape(text);
  // One object to a line, as logs have it.
  if (/^\s*\{[^\n]*\}\s*\n\s*\{/.test(text)) refuseOtherJson({});
  const json = parse(text);
  refuseOtherJson(json);
  return json;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text, (_, value: unknown) => (typeof value === 'string' ? printable(value) : value));
  } catch (error) {
    throw new Refusal(
      `The JSON is broken at line ${lineOfFault(text, error)}. Look there for a stray or missing comma, quote or bracket.`,
    );
  }
}

/** Parsed, a value can take twenty times the room of its text. */
function checkShape(text: string): void {
  let depth = 0;
  let values = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (',{['.includes(character) && ++values > LIMITS.jsonValues) throw tooManyValues();
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > LIMITS.xmlDepth) {
      throw new Refusal(`Line ${countLines(text, 0, at) + 1}: the JSON is nested more than ${LIMITS.xmlDepth} deep.`);
    }
  }
}

function tooManyValues(): Refusal {
  return new Refusal(`The JSON has more than the limit of ${LIMITS.jsonValues} values. Split it.`);
}

/** V8 gives a position for most faults. For the rest it quotes the text around the fault. */
function lineOfFault(text: string, error: unknown): number {
  const { message } = error as Error;
  const position = /at position (\d+)/.exec(message)?.[1];
  const around = /, (?:\.\.\.)?"([^]*)"(?:\.\.\.)? is not valid/.exec(message)?.[1];
  const at = position ? Number(position) : around ? text.indexOf(around) + around.length / 2 : text.trimEnd().length;
  return countLines(text, 0, at) + 1;
}
