import { Zip, ZipDeflate } from 'fflate';

export interface NamedFile {
  name: string;
  read: () => AsyncIterable<Uint8Array>;
}

/** It holds one file's piece at a time. */
export async function* writeZip(files: Iterable<NamedFile> | AsyncIterable<NamedFile>): AsyncGenerator<Uint8Array> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    ready.push(piece);
  });
  for await (const { name, read } of files) {
    const member = new ZipDeflate(name, { level: 1 });
    zip.add(member);
    for await (const piece of read()) {
      member.push(piece);
      yield* ready.splice(0);
    }
    member.push(new Uint8Array(), true);
  }
  zip.end();
  yield* ready;
}
