import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Command } from 'commander';
import { packagePath } from '@/db/install/package-root';
import { describeFailure } from '../../describe-failure';
import { followParent, untilSignalled } from '../../serve/children';
import { guardRequest } from '../../serve/guard-request';

const DRAIN_MILLISECONDS = 5000;

/** The web process that `serve` keeps running. */
export function register(program: Command): void {
  program.command('run-portal <host> <port>', { hidden: true }).action(async (host: string, port: string) => {
    await runPortal(host, Number(port)).catch((error: unknown) => {
      console.error(describeFailure(error));
      process.exit(1);
    });
    process.exit(0);
  });
}

async function runPortal(hostname: string, port: number): Promise<void> {
  followParent();
  const signalled = untilSignalled();
  process.chdir(packagePath());
  // As `next start` does. Behind a proxy with TLS, Next.js would else fetch the page after a form from this port by TLS.
  process.env.__NEXT_PRIVATE_ORIGIN = `http://${hostname.includes(':') ? `[${hostname}]` : hostname}:${port}`;
  const { default: next } = await import('next');
  const dev = process.env.NODE_ENV === 'development';
  const app = next({ dev, dir: packagePath(), hostname, port });
  await app.prepare();
  const handle = app.getRequestHandler();
  // Node gives a request five minutes by default, and a large upload can take longer.
  const server = createServer(
    { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 75_000 },
    async (request, response) => {
      if (await guardRequest(request, response)) await handle(request, response);
    },
  );
  await once(server.listen(port, hostname), 'listening');
  process.send?.('ready');
  await signalled;
  setTimeout(() => process.exit(0), dev ? 0 : DRAIN_MILLISECONDS);
  await new Promise((resolve) => server.close(resolve));
}
