import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { benchHistory } from './history/bench-history';
import { withInstall } from './install';
import { benchLongSession } from './long-session';
import { report } from './measure';
import { benchPages, fill } from './pages';
import { benchRadius } from './radius';
import { benchSmallImport } from './small-import';
import { benchTap } from './tap';
import {
  benchAllRejected,
  benchTableBill,
  benchThroughput,
  reconcileDay,
  reportBytesStored,
  type Runs,
} from './throughput';
import { benchTracing } from './tracing';
import { benchTransfers } from './transfers';

const PARTS = [
  'growth',
  'rejected',
  'table',
  'tap',
  'pages',
  'history',
  'radius',
  'transfers',
  'long-session',
  'tracing',
];
const { values } = parseArgs({
  options: {
    sessions: { type: 'string', default: '1000000' },
    partners: { type: 'string', default: '500' },
    months: { type: 'string', default: '36' },
    parts: { type: 'string', default: PARTS.join() },
  },
});
const sessions = Number(values.sessions);
const parts = values.parts.split(',');

console.log(`${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
let tenth: Runs | undefined;
if (parts.includes('growth')) {
  console.log(`\n${(sessions / 10).toLocaleString('en')} sessions`);
  tenth = await withInstall((install) => benchThroughput(install, sessions / 10, false));
}

if (parts.some((part) => ['growth', 'rejected', 'pages'].includes(part)))
  await withInstall(async (install) => {
    console.log(`\n${sessions.toLocaleString('en')} sessions`);
    const runs = await benchThroughput(install, sessions, true);
    for (const [job, small] of Object.entries(tenth ?? {})) {
      report(
        `growth from a tenth: ${job}`,
        `${(runs[job as keyof Runs].seconds / small.seconds).toFixed(1)} x, target 12 x`,
      );
    }
    await reportBytesStored(install);
    if (!parts.includes('pages')) return;
    await reconcileDay(install, 2, sessions, 1);
    await fill(install, sessions * 5);
    await benchSmallImport(install);
    await benchPages(install, sessions);
  });

if (parts.includes('history')) await benchHistory({ partners: Number(values.partners), months: Number(values.months) });
if (parts.includes('rejected')) await benchAllRejected(sessions);

if (parts.includes('table')) await benchTableBill();
if (parts.includes('tap')) await benchTap(sessions);
if (parts.includes('transfers')) await withInstall(benchTransfers);

if (parts.includes('long-session')) await benchLongSession();

if (parts.includes('tracing')) await benchTracing(sessions);

if (parts.includes('radius')) {
  const { oursPerSecond, baselinePerSecond, oursWithSessionsPerSecond } = await benchRadius();
  report(
    'RADIUS listener, packets a second',
    oursPerSecond.toFixed(0),
    `FreeRADIUS ${baselinePerSecond.toFixed(0)}`,
    `${(oursPerSecond / baselinePerSecond).toFixed(2)} x, target 3 x`,
    `${oursWithSessionsPerSecond.toFixed(0)} through to rated sessions`,
  );
}
