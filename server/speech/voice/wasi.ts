/**
 * As much of WASI preview 1 as Flite imports, with its one output file kept in memory. `node:wasi` is
 * experimental, and would need a folder on the disk that a crash leaves behind.
 */
const [SUCCESS, BAD_DESCRIPTOR] = [0, 8];
const [FOLDER, OUTPUT] = [3, 4];

class Exit extends Error {}

/** Runs a command, and gives what it wrote to the file that it opened. */
export function runCommand(program: WebAssembly.Module, args: string[]): Buffer {
  const written: Buffer[] = [];
  const texts = args.map((arg) => Buffer.from(`${arg}\0`));
  const memory = (): Buffer => Buffer.from((instance.exports.memory as WebAssembly.Memory).buffer);
  const put = (at: number, ...values: number[]): number => {
    values.forEach((value, index) => memory().writeUInt32LE(value, at + 4 * index));
    return SUCCESS;
  };

  const calls = {
    args_sizes_get: (count: number, size: number) =>
      put(count, texts.length) + put(size, Buffer.concat(texts).length),
    args_get(pointers: number, at: number) {
      for (const [index, text] of texts.entries()) {
        put(pointers + 4 * index, at);
        at += text.copy(memory(), at);
      }
      return SUCCESS;
    },
    clock_time_get: (_clock: number, _precision: bigint, time: number) => put(time, 0, 0),
    fd_prestat_get: (fd: number, stat: number) => (fd === FOLDER ? put(stat, 0, 1) : BAD_DESCRIPTOR),
    fd_prestat_dir_name: (_fd: number, name: number) => (memory().write('.', name), SUCCESS),
    fd_fdstat_get: (_fd: number, stat: number) => put(stat, 0, 0, ...Array<number>(4).fill(0xffffffff)),
    fd_fdstat_set_flags: () => SUCCESS,
    path_open: (...parameters: number[]) => put(parameters.at(-1)!, OUTPUT),
    fd_write(fd: number, vectors: number, count: number, total: number) {
      const bytes = memory();
      let sum = 0;
      for (let at = vectors; at < vectors + 8 * count; at += 8) {
        const [start, length] = [bytes.readUInt32LE(at), bytes.readUInt32LE(at + 4)];
        if (fd === OUTPUT) written.push(Buffer.from(bytes.subarray(start, start + length)));
        sum += length;
      }
      return put(total, sum);
    },
    fd_read: () => BAD_DESCRIPTOR,
    fd_seek: () => BAD_DESCRIPTOR,
    fd_close: () => SUCCESS,
    proc_exit(code: number) {
      throw code ? new Error(`It ended with code ${code}.`) : new Exit();
    },
  };
  const instance: WebAssembly.Instance = new WebAssembly.Instance(program, { wasi_snapshot_preview1: calls });
  try {
    (instance.exports._start as () => void)();
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
  }
  return Buffer.concat(written);
}
