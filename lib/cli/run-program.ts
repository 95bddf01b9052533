import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { packagePath } from '@/db/install/package-root';
import { describeFailure } from './describe-failure';

const REFUSED = 1;
const WRONG_CALL = 2;

export async function runProgram(verbs: ((program: Command) => void)[]): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('roamledger').description(description).version(version).exitOverride();
  program.showHelpAfterError('Add --help to see how it is called.');
  for (const register of verbs) register(program);
  // A reader such as `head` may leave early, and the command must still put the database away.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
    } else {
      console.error(describeFailure(error));
      process.exitCode = REFUSED;
    }
  }
}
