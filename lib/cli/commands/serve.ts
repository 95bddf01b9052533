import { spawnSync } from 'node:child_process';
import { Option, type Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { probePort } from '@/db/embedded/processes';
import { packagePath } from '@/db/install/package-root';
import { SetupError } from '@/db/install/setup-error';
import { createSetupLink } from '@/lib/core/auth/users/create-setup-link';
import { parsePort } from '../arguments';
import { demoFolder, discardOldDemo, fillDemo } from '../serve/demo-folder';
import { supervise } from '../serve/supervise';

interface Options {
  port: number;
  host: string;
  worker: boolean;
  demo?: boolean;
  fresh?: boolean;
  dev?: boolean;
  newSecret?: boolean;
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('run the portal and a worker')
    .addOption(new Option('--port <N>', 'port; 0 takes a free one').default(3000).env('PORT').argParser(parsePort))
    .option('--host <H>', 'address to listen on', '127.0.0.1')
    .option('--demo', 'show made-up data, in a database of its own')
    .addOption(new Option('--fresh', 'make the demo data anew').implies({ demo: true }))
    .option('--no-worker', 'the portal alone')
    .option('--new-secret', 'accept another secret than the database was set up with')
    .option('--dev', 'in a checkout: compile pages as they are edited')
    .action(serve);
}

async function claimPort({ port, host }: Options): Promise<number> {
  return probePort(port, host).catch(({ code }: NodeJS.ErrnoException) => {
    if (code === 'EADDRINUSE') throw new SetupError(`Port ${port} is in use. Choose another with --port.`);
    if (code === 'EACCES')
      throw new SetupError(`This user may not listen on port ${port}. Choose another with --port.`);
    throw new SetupError(`Cannot listen on ${host}: it is not an address of this machine (${code}).`);
  });
}

function addressOf(host: string, port: number): string {
  const given = process.env.ROAMLEDGER_URL;
  if (given && !(/^https?:\/\//.test(given) && URL.canParse(given))) {
    throw new SetupError('ROAMLEDGER_URL must look like https://roaming.example.com.');
  }
  const name = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return new URL(given || `http://${name}:${port}`).origin;
}

async function serve(options: Options): Promise<void> {
  const port = await claimPort(options);
  const address = addressOf(options.host, port);
  if (!options.dev) {
    const build = spawnSync(process.execPath, [packagePath('lib/cli/build/run.js'), 'portal'], { stdio: 'inherit' });
    if (build.status !== 0) throw new SetupError('The portal could not be built.');
  }
  if (options.demo) await discardOldDemo(options.fresh ?? false);
  const installation = options.demo
    ? { folder: demoFolder(), newSecret: true }
    : { folder: dataFolder(), databaseUrl: process.env.DATABASE_URL, newSecret: options.newSecret };

  await supervise(installation, async (supervisor) => {
    const env = { ROAMLEDGER_URL: address, ...(options.demo && { ROAMLEDGER_DEMO: '1' }) };
    if (options.demo) await fillDemo(supervisor);
    const portal = supervisor.start('portal', ['run-portal', options.host, String(port)], {
      ...env,
      NODE_ENV: options.dev ? 'development' : 'production',
      NEXT_TELEMETRY_DISABLED: '1',
    });
    if (options.worker) supervisor.start('worker', ['run-worker'], env);
    if (!(await portal.ready)) throw new SetupError('The portal did not start.');
    const link = await createSetupLink(supervisor.ctx);
    const next = link ? `\nSet it up with this link, which works once: ${address}${link}` : '';
    console.log(`${options.demo ? 'The Roamledger demo' : 'Roamledger'} is running at ${address}${next}`);
  });
}
