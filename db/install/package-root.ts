import { join } from 'node:path';

/** A path inside the installed package. The launcher sets the root; bundled code cannot tell it from its own place. */
export function packagePath(...parts: string[]): string {
  return join(/* turbopackIgnore: true */ process.env.ROAMLEDGER_ROOT ?? process.cwd(), ...parts);
}
