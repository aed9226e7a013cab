// A call that streams both ways, without the promises of an iterator. A session has a message for every few tasks, and
// those promises would cost more than the scheduler's decisions do.
import type { Readable, Writable } from "node:stream";

/** Calls `taken` once the transport has taken the message, which is back-pressure. */
export type Write<Message> = (message: Message, taken: () => void) => void;

export interface Conversation<Sent> {
  write: Write<Sent>;
  /**
   * Gives `receive` each message, and waits for its promise if it returns one. Resolves when the other end has no more.
   * Rejects if the call breaks, `receive` fails or the signal aborts. It never settles while `receive` is at work.
   */
  listen(receive: (message: unknown) => Promise<void> | undefined, signal: AbortSignal): Promise<void>;
}

export function conversationOn<Sent>(
  call: Readable & Pick<Writable, "write">,
  errorOf = (error: Error): unknown => error,
): Conversation<Sent> {
  const listen: Conversation<Sent>["listen"] = async (receive, signal) => {
    signal.throwIfAborted();
    let receiving: Promise<unknown> | undefined;
    let stop = () => {};
    try {
      await new Promise((resolve, reject) => {
        const abort = () => fail(signal.reason);
        const fail = (cause: unknown) => {
          stop();
          reject(cause);
        };
        const onData = (message: unknown) => {
          try {
            receiving = receive(message)?.then(() => call.resume(), fail);
            if (receiving) call.pause();
          } catch (error) {
            fail(error);
          }
        };
        stop = () => {
          call.off("data", onData);
          signal.removeEventListener("abort", abort);
        };
        signal.addEventListener("abort", abort);
        call.on("data", onData).on("end", resolve);
        call.on("error", (error) => fail(errorOf(error)));
      });
    } finally {
      stop();
      await receiving;
    }
  };
  return { write: (message, taken) => void call.write(message, taken), listen };
}
