import type { Readable, Writable } from 'node:stream';

export interface RemoteFile {
  name: string;
  size: number;
  /** As the server states it; only ever compared with itself. */
  modified: string;
}

/** A signed-in session with a partner's server. Every call fails, and none hangs, once the line is cut. */
export interface Remote {
  /** Plain files only. */
  list: (folder: string) => Promise<RemoteFile[]>;
  size: (path: string) => Promise<number>;
  download: (path: string, into: Writable) => Promise<void>;
  upload: (path: string, content: Readable) => Promise<void>;
  /** Replaces the target, since a revision has the name of the file before it. */
  rename: (from: string, to: string) => Promise<void>;
  remove: (path: string) => Promise<void>;
  close: () => void;
}

export interface Login {
  host: string;
  port: number;
  username: string;
  password?: string;
}

export const SILENCE_MS = 30_000;

const UNTRUSTED = "The server's certificate is not trusted. Paste it, or its authority's, into the connection.";

const PLAIN_CAUSES: Record<string, string> = {
  ECONNREFUSED: 'The server refused the connection. Check the host and the port.',
  ENOTFOUND: 'The host name is not known.',
  ETIMEDOUT: 'The server did not answer.',
  ECONNRESET: 'The connection was cut.',
  DEPTH_ZERO_SELF_SIGNED_CERT: "The server's certificate is self-signed. Paste it into the connection to trust it.",
  SELF_SIGNED_CERT_IN_CHAIN: UNTRUSTED,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNTRUSTED,
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNTRUSTED,
  CERT_HAS_EXPIRED: "The server's certificate has expired.",
  ERR_TLS_CERT_ALTNAME_INVALID:
    "The server's certificate is made out to another name. Use that name, or paste the server's own certificate.",
  ERR_SSL_WRONG_VERSION_NUMBER: 'The server does not begin with TLS on this port. Choose explicit FTPS.',
};

export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code, level } = error as { code?: string | number; level?: string };
  if (level === 'client-authentication' || code === 530) return 'The server refused the user name, password or key.';
  // A database error quotes its whole query; the cause is the part worth showing.
  const message = error.cause instanceof Error ? error.cause.message : error.message;
  return PLAIN_CAUSES[String(code)] ?? message.replaceAll('\0', '').slice(0, 500);
}
