import { X509Certificate } from 'node:crypto';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import { Client, FTPError } from 'basic-ftp';
import { SILENCE_MS, type Login, type Remote } from './remote';

/** Implicit TLS is all that is spoken there, whichever kind of FTPS was chosen. */
const IMPLICIT_TLS_PORT = 990;

type FtpLogin = Login & { protocol: 'ftp' | 'ftps' | 'ftps-implicit'; certificate: string | null };

/** The given certificate is either the server's own, whatever name it bears, or the authority that signed it. */
function trusting(host: string, certificate: string | null): ConnectionOptions {
  if (!certificate) return { host };
  const pinned = new X509Certificate(certificate).fingerprint256;
  return {
    host,
    ca: certificate,
    allowPartialTrustChain: true,
    checkServerIdentity: (name, shown) =>
      shown.fingerprint256 === pinned ? undefined : checkServerIdentity(name, shown),
  };
}

export async function openFtp(login: FtpLogin): Promise<Remote> {
  const { host, port, username, password, protocol, certificate } = login;
  const isImplicit = protocol === 'ftps-implicit' || port === IMPLICIT_TLS_PORT;
  // A server must not be able to point our data connections at another host.
  const client = new Client(SILENCE_MS, { allowSeparateTransferHost: false });
  try {
    await client.access({
      host,
      port,
      user: username,
      password,
      secure: protocol !== 'ftp' && (isImplicit ? 'implicit' : true),
      secureOptions: trusting(host, certificate),
    });
  } catch (error) {
    client.close();
    throw error;
  }
  const home = await client.pwd();
  return {
    async list(folder) {
      // Some servers list a folder that does not exist as empty; entering it tells the difference.
      await client.cd(folder);
      const entries = await client.list();
      await client.cd(home);
      return entries
        .filter((entry) => entry.isFile)
        .map(({ name, size, rawModifiedAt }) => ({ name, size, modified: rawModifiedAt }));
    },
    size: (path) => client.size(path),
    download: async (path, into) => void (await client.downloadTo(into, path)),
    upload: async (path, content) => void (await client.uploadFrom(content, path)),
    async rename(from, to) {
      try {
        await client.rename(from, to);
      } catch (error) {
        if (!(error instanceof FTPError)) throw error;
        // Windows servers do not rename over a file.
        await client.remove(to, true);
        await client.rename(from, to);
      }
    },
    remove: async (path) => void (await client.remove(path)),
    close: () => client.close(),
  };
}
