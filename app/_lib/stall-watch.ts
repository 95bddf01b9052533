import { stallMilliseconds } from '@/lib/core/io/transfers/transfer-limits';

const LEAST_BYTES = 64 << 10;

/** Calls back when the other side stops moving bytes, or only trickles. Time counts only while we wait for it. */
export class StallWatch {
  private timer: NodeJS.Timeout | undefined;
  private waitingSince = 0;
  private waited = 0;
  private bytes = 0;

  constructor(private readonly onStall: () => void) {}

  startWaiting(): void {
    this.waitingSince = performance.now();
    this.timer = setTimeout(this.onStall, Math.max(0, stallMilliseconds() - this.waited));
  }

  stopWaiting(): void {
    if (this.timer) this.waited += performance.now() - this.waitingSince;
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  moved(bytes: number): void {
    if ((this.bytes += bytes) >= LEAST_BYTES) this.bytes = this.waited = 0;
  }
}
