import { destination, pino, stdTimeFunctions } from 'pino';

/** JSON lines on standard error, which leaves standard output to a command's result. */
export const log = pino(
  {
    level: process.env.LOG_LEVEL || 'info',
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    redact: ['password', 'secret', 'token', '*.password', '*.secret', '*.token', 'err.params'],
  },
  destination({ fd: 2, sync: true }),
);
