// Sends requests to one bucket, and tries them again with exponential backoff while the failure may pass.
import type { S3Client } from "@aws-sdk/client-s3";
import { pause } from "../../common/async.js";
import { MinplusError } from "../../common/errors.js";
import { formatAddress } from "./address.js";
import { makeClient, type S3Settings } from "./client.js";
import { explain, type Failure, failureOf, mayPass, suggestsMistake } from "./failure.js";
import { traffic } from "./traffic.js";

const FIRST_BACKOFF_MS = 50;
const MAX_BACKOFF_MS = 20_000;
/** The attempts that a server gets if it has never answered and its address looks wrong. */
const ATTEMPTS_IF_MISTAKEN = 3;

/** What a request is for. An error names both. */
export interface Purpose {
  verb: "read" | "write" | "list" | "remove";
  key: string;
}

export class Bucket {
  private client: S3Client;
  private answered = false;

  constructor(
    readonly name: string,
    private settings: S3Settings,
  ) {
    this.client = makeClient(settings);
  }

  get server(): string {
    return this.settings.endpoint ? new URL(this.settings.endpoint).origin : "Amazon S3";
  }

  locate(key: string): string {
    return formatAddress({ bucket: this.name, key });
  }

  /**
   * Calls `request` until it succeeds. It is told how many calls have failed, any of which may yet have taken effect.
   * A MinplusError passes through, and any other failure becomes one.
   */
  async send<T>(purpose: Purpose, request: (client: S3Client, failed: number) => Promise<T>): Promise<T> {
    const counts = traffic.requests[purpose.verb];
    for (let failed = 0; ; failed++) {
      const { client, settings } = this;
      const began = process.uptime();
      try {
        const response = await request(client, failed).finally(() => {
          counts.seconds += process.uptime() - began;
        });
        this.answered = true;
        counts.outcomes.ok++;
        return response;
      } catch (error) {
        if (error instanceof MinplusError) throw error;
        const failure = failureOf(error);
        if (failure.region && failure.region !== settings.region && failed < 2) this.moveTo(failure.region);
        else await this.backOff(purpose, failure, failed + 1);
      }
    }
  }

  /** Waits before the next attempt, or throws if there is to be none. */
  async backOff({ verb, key }: Purpose, failure: Failure, attempts: number): Promise<void> {
    const mistaken = !this.answered && suggestsMistake(failure) && attempts >= ATTEMPTS_IF_MISTAKEN;
    const givesUp = mistaken || !mayPass(failure) || attempts >= this.settings.maxAttempts;
    traffic.requests[verb].outcomes[givesUp ? "failed" : "retried"]++;
    if (givesUp) {
      const message = await this.withoutSecrets(failure);
      const action = `${verb} ${this.locate(key)}`;
      throw explain({ ...failure, message }, { action, bucket: this.locate(""), server: this.server, attempts });
    }
    await pause(Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (attempts - 1)) * (0.5 + Math.random() / 2));
  }

  private moveTo(region: string): void {
    if (region === this.settings.region) return;
    this.settings = { ...this.settings, region };
    this.client = makeClient(this.settings);
  }

  /** Some servers quote the credentials that they refuse. */
  private async withoutSecrets({ message, status }: Failure): Promise<string> {
    const used = status === undefined ? undefined : await this.client.config.credentials().catch(() => undefined);
    let text = message;
    for (const secret of [used?.sessionToken, used?.secretAccessKey, used?.accessKeyId]) {
      // A very short one, as in a sandbox, would match ordinary words.
      if (secret && secret.length >= 8) text = text.replaceAll(secret, "***");
    }
    return text.replace(/(Signature=)\w+/g, "$1***");
  }
}
