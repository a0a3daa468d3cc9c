import { printable, say } from "./print";

const CLEAR_LINE = "\r\u001b[K";

/** On a terminal, one line that is drawn over and over: a count, and the latest news. */
export class Progress {
  private done = 0;
  private latest = "";
  private readonly isLive = process.stderr.isTTY && process.env.TERM !== "dumb";

  constructor(
    private readonly total: number,
    /** What is counted, as in "volumes". */
    private readonly noun: string,
    private readonly isVerbose = false,
  ) {}

  /** A write. It gets a line of its own only when that was asked for. */
  step(line: string): void {
    if (this.isVerbose) this.note(line);
    else this.status(line);
  }

  status(line: string): void {
    this.latest = line;
    this.draw();
  }

  note(line: string): void {
    this.around(() => say(line));
  }

  /** Lets `print` write lines that stay. */
  around(print: () => void): void {
    this.clear();
    print();
    this.draw();
  }

  finish(count = 1): void {
    this.done += count;
    this.status("");
  }

  clear(): void {
    if (this.isLive) process.stderr.write(CLEAR_LINE);
  }

  private draw(): void {
    if (!this.isLive) return;
    const line = `${this.done} of ${this.total} ${this.noun} done  ${printable(this.latest)}`;
    // A line that wraps could not be cleared.
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}
