#!/usr/bin/env node
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { isCheckout, root } from './build/checkout.js';
import { entryFor, refreshEntry } from './build/bundle-cli.js';

// Plain JavaScript, because it has to run before anything is installed or built.

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Roamledger needs Node.js 20.19 or later. This is ${process.version}.`);
  process.exit(1);
}

// On a large machine V8 lets the heap grow to four times what is in use before it collects.
if (!process.execArgv.some((flag) => flag.startsWith('--heap-growing')))
  setFlagsFromString('--heap-growing-percent=125');

process.env.ROAMLEDGER_ROOT = root;
const entry = entryFor(process.argv[2]);
if (isCheckout) await refreshEntry(entry);
await import(pathToFileURL(join(root, '.build', `${entry}.js`)).href);
