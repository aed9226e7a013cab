// The methods of every service, loaded from the .proto files and typed by what was generated from them.
import { join } from "node:path";
import type { MethodDefinition } from "@grpc/grpc-js";
import protobuf from "protobufjs";
import { packageRoot } from "../common/package.js";
import type { HealthDefinition } from "../proto/generated/grpc/health/v1/Health.js";
import type { AgentServiceDefinition } from "../proto/generated/minplus/v1/AgentService.js";
import type { BlobServiceDefinition } from "../proto/generated/minplus/v1/BlobService.js";
import type { InputServiceDefinition } from "../proto/generated/minplus/v1/InputService.js";
import type { JobServiceDefinition } from "../proto/generated/minplus/v1/JobService.js";
import type { PageServiceDefinition } from "../proto/generated/minplus/v1/PageService.js";
import type { PeerBlobServiceDefinition } from "../proto/generated/minplus/v1/PeerBlobService.js";
import { MAX_MESSAGE_BYTES } from "./pieces.js";

/** What is sent is typed. What arrives is unknown until it has been validated. */
export interface Method<Request, Response>
  extends Pick<MethodDefinition<unknown, unknown>, "path" | "requestStream" | "responseStream"> {
  requestSerialize: (request: Request) => Buffer;
  responseSerialize: (response: Response) => Buffer;
  requestDeserialize: (bytes: Buffer) => unknown;
  responseDeserialize: (bytes: Buffer) => unknown;
}

/** For channels and servers alike. Pings find a peer that has frozen or lost its network. */
export const SHARED_OPTIONS = {
  "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
  "grpc.keepalive_time_ms": 10_000,
  "grpc.keepalive_timeout_ms": 20_000,
  "grpc.enable_channelz": 0,
};

const root = new protobuf.Root();
root.resolvePath = (_, file) => join(packageRoot, "proto", file);
root.loadSync(["minplus/v1/agents.proto", "minplus/v1/inputs.proto", "grpc/health/v1/health.proto"]).resolveAll();

/** scripts/generate-proto.js passes the same options. */
const AS_GENERATED = { longs: Number, enums: String, defaults: true, oneofs: true };

export interface Codec {
  /** The message must have its fields' own types, and no enum. */
  encode(message: object): Buffer;
  /** The message as protobufjs holds it, with a Long for each uint64. */
  decode(bytes: Buffer): object;
  /** Gives a decoded message the form of the generated types. */
  toPlain(decoded: object): unknown;
  /** These two convert as well, and so take and give the generated types. */
  serialize(message: object): Buffer;
  deserialize(bytes: Buffer): unknown;
}

export function codecOf(typeName: string): Codec {
  const type = root.lookupType(typeName);
  const encode = (message: object) => type.encode(message).finish() as Buffer;
  const toPlain = (decoded: object) => type.toObject(decoded as protobuf.Message, AS_GENERATED);
  return {
    encode,
    decode: (bytes) => type.decode(bytes),
    toPlain,
    serialize: (message) => encode(type.fromObject(message)),
    deserialize: (bytes) => toPlain(type.decode(bytes)),
  };
}

function serviceOf<Definition>(service: string): Definition {
  const methods = root.lookupService(service).methodsArray.map((method): [string, Method<object, object>] => {
    const request = codecOf(method.resolvedRequestType?.fullName ?? "");
    const response = codecOf(method.resolvedResponseType?.fullName ?? "");
    const definition = {
      path: `/${service}/${method.name}`,
      requestStream: method.requestStream === true,
      responseStream: method.responseStream === true,
      requestSerialize: request.serialize,
      requestDeserialize: request.deserialize,
      responseSerialize: response.serialize,
      responseDeserialize: response.deserialize,
    };
    return [method.name, definition];
  });
  return Object.fromEntries(methods) as Definition;
}

export const Health = serviceOf<HealthDefinition>("grpc.health.v1.Health");
export const BlobService = serviceOf<BlobServiceDefinition>("minplus.v1.BlobService");
export const JobService = serviceOf<JobServiceDefinition>("minplus.v1.JobService");
export const AgentService = serviceOf<AgentServiceDefinition>("minplus.v1.AgentService");
export const PageService = serviceOf<PageServiceDefinition>("minplus.v1.PageService");
export const InputService = serviceOf<InputServiceDefinition>("minplus.v1.InputService");
export const PeerBlobService = serviceOf<PeerBlobServiceDefinition>("minplus.v1.PeerBlobService");
