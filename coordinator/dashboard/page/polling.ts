import { useEffect, useState } from "preact/hooks";
import type { Status } from "../status.js";

const PAUSE_MILLISECONDS = 1000;
const TIMEOUT_MILLISECONDS = 10_000;

export interface Connection {
  /** The last that came, and when. */
  last?: { status: Status; at: Date } | undefined;
  /** Why no later one has come. */
  trouble?: string | undefined;
}

async function ask(job: string): Promise<Connection> {
  // Built from its parts, since fetch refuses a URL that inherits a name and a password from the page's.
  const url = new URL(`status?${new URLSearchParams({ job })}`, location.origin + location.pathname);
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS) });
    if (response.status === 401) return { trouble: "The coordinator refuses the token. Reload to give another." };
    if (!response.ok) return { trouble: `The coordinator answers with HTTP ${response.status}. Trying again.` };
    return { last: { status: (await response.json()) as Status, at: new Date() }, trouble: undefined };
  } catch {
    return { trouble: "The coordinator does not answer. Trying again." };
  }
}

/** Asks for the status each second, unless the tab is hidden. */
export function useConnection(job: string): Connection {
  const [connection, setConnection] = useState<Connection>({});
  useEffect(() => {
    let stopped = false;
    const poll = async () => {
      const news = document.hidden || stopped ? undefined : await ask(job);
      if (stopped) return;
      if (news) setConnection((before) => ({ ...before, ...news }));
      setTimeout(poll, PAUSE_MILLISECONDS);
    };
    void poll();
    return () => {
      stopped = true;
    };
  }, [job]);
  return connection;
}

/** The job whose id follows the # in the page's address, so that a link can name one. */
export function useChosenJob(): string {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return hash.slice(1);
}
