import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildPortal, refreshPortal } from './build-portal.js';
import { bundle, bundleEveryVerb } from './bundle-cli.js';
import { ensureInstalled, isCheckout, root } from './checkout.js';

// The steps behind package.json's scripts.

const steps = {
  install: ensureInstalled,
  portal: refreshPortal,
  async all() {
    await bundleEveryVerb();
    refreshPortal();
  },
  /** npm runs `prepare` after a plain install too. Only packing, and installing from git, need the build. */
  async prepare() {
    if (!process.env._PACOTE_NO_PREPARE_ && !['pack', 'publish'].includes(process.env.npm_command)) return;
    rmSync(join(root, '.build'), { recursive: true, force: true });
    await bundleEveryVerb();
    buildPortal({ portable: true });
  },
  /** Runs a TypeScript file, which sees the arguments after its name. */
  async script() {
    const [source] = process.argv.splice(2, 1);
    const name = `scripts/${source.replace(/\W+/g, '-')}`;
    await bundle({ [name]: `./${source}` });
    process.env.ROAMLEDGER_ROOT = root;
    await import(pathToFileURL(join(root, '.build', `${name}.js`)).href);
  },
};

if (isCheckout) await steps[process.argv.splice(2, 1)[0]]();
