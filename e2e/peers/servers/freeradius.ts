import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { freeUdpPort, LOOPBACK, makeFolder, startServer } from './process';

export const SECRET = 'a-shared-secret-for-tests';

export interface FreeRadius {
  port: number;
  /** Its own folder; `${confdir}` in the configuration. */
  folder: string;
  stop: () => Promise<void>;
}

/** An accounting server on loopback with the given modules, sections and top-level configuration. */
export async function startFreeRadius(parts: { modules: string; sections: string; top?: string }): Promise<FreeRadius> {
  const folder = await makeFolder('freeradius');
  const port = await freeUdpPort();
  await writeFile(
    join(folder, 'radiusd.conf'),
    `confdir = ${folder}
    logdir = ${folder}
    run_dir = ${folder}
    libdir = /usr/lib/freeradius
    pidfile = ${folder}/pid
    max_requests = 262144
    correct_escapes = true
    log {
      destination = stdout
    }
    thread pool {
      start_servers = 32
      max_servers = 32
      min_spare_servers = 3
      max_spare_servers = 32
    }
    client test {
      ipaddr = ${LOOPBACK}
      secret = ${SECRET}
    }
    ${parts.top ?? ''}
    modules {
      ${parts.modules}
    }
    server default {
      listen {
        type = acct
        ipaddr = ${LOOPBACK}
        port = ${port}
      }
      ${parts.sections}
    }
    `,
  );
  const command = ['freeradius', '-f', '-l', 'stdout', '-d', folder];
  const stop = await startServer(command, (output) => output.includes('Ready to process requests'));
  return {
    port,
    folder,
    async stop() {
      await stop();
      await rm(folder, { recursive: true });
    },
  };
}

/** Sends packets, given as attribute lines with an empty line between packets, and returns what radclient printed. */
export async function radclient(
  port: number,
  packets: string,
  { secret = SECRET, command = 'acct', seconds = 20, address = LOOPBACK, enter = [] as string[] } = {},
): Promise<{ answered: boolean; output: string }> {
  const options = ['-x', '-p', '16', '-r', '1', '-t', String(seconds)];
  if (address.startsWith('[')) options.push('-6');
  const [program, ...args] = [...enter, 'radclient', ...options, `${address}:${port}`, command, secret];
  const child = spawn(program, args);
  child.stdin.end(packets);
  const [output, errors, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  return { answered: status === 0, output: output + errors };
}

/** The parts of a server that writes each packet to `detail` in its folder, and passes it on to that port. */
export function loggingProxyTo(port: number): Parameters<typeof startFreeRadius>[0] {
  return {
    top: `proxy_requests = yes
      listen {
        type = proxy
        ipaddr = ${LOOPBACK}
        port = 0
      }
      home_server roamledger {
        type = acct
        ipaddr = ${LOOPBACK}
        port = ${port}
        src_ipaddr = ${LOOPBACK}
        secret = ${SECRET}
      }
      home_server_pool roamledger {
        home_server = roamledger
      }
      realm roamledger {
        acct_pool = roamledger
        nostrip
      }`,
    modules: 'detail {\n filename = ${confdir}/detail\n header = "%t"\n }',
    sections: `accounting {
        detail
        update control {
          &Proxy-To-Realm := "roamledger"
        }
      }`,
  };
}
