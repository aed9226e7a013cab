// Original file: proto/minplus/v1/agents.proto

import type { JobPages as _minplus_v1_JobPages, JobPages__Output as _minplus_v1_JobPages__Output } from '../../minplus/v1/JobPages.js';
import type { Nothing as _minplus_v1_Nothing, Nothing__Output as _minplus_v1_Nothing__Output } from '../../minplus/v1/Nothing.js';
import type { SessionRequest as _minplus_v1_SessionRequest, SessionRequest__Output as _minplus_v1_SessionRequest__Output } from '../../minplus/v1/SessionRequest.js';
import type { Device as _minplus_v1_Device, Device__Output as _minplus_v1_Device__Output } from '../../minplus/v1/Device.js';
import type { ChunkRecord as _minplus_v1_ChunkRecord, ChunkRecord__Output as _minplus_v1_ChunkRecord__Output } from '../../minplus/v1/ChunkRecord.js';
import type { Long } from '@grpc/proto-loader';

export interface _minplus_v1_SessionRequest_Bundle {
  'messages'?: (_minplus_v1_SessionRequest)[];
}

export interface _minplus_v1_SessionRequest_Bundle__Output {
  'messages': (_minplus_v1_SessionRequest__Output)[];
}

export interface _minplus_v1_SessionRequest_Done {
  'lease'?: (number | string | Long);
  'version'?: (number | string | Long);
  'changed'?: (boolean);
  'chunks'?: (_minplus_v1_ChunkRecord)[];
  'seconds'?: (number | string);
  'kernels'?: (string)[];
}

export interface _minplus_v1_SessionRequest_Done__Output {
  'lease': (number);
  'version': (number);
  'changed': (boolean);
  'chunks': (_minplus_v1_ChunkRecord__Output)[];
  'seconds': (number);
  'kernels': (string)[];
}

export interface _minplus_v1_SessionRequest_Failed {
  'lease'?: (number | string | Long);
  'fault'?: (string);
  'message'?: (string);
  'page'?: (number | string | Long);
}

export interface _minplus_v1_SessionRequest_Failed__Output {
  'lease': (number);
  'fault': (string);
  'message': (string);
  'page': (number);
}

export interface _minplus_v1_SessionRequest_Heartbeat {
  'diskFull'?: (boolean);
}

export interface _minplus_v1_SessionRequest_Heartbeat__Output {
  'diskFull': (boolean);
}

export interface _minplus_v1_SessionRequest_Hello {
  'protocol'?: (number);
  'name'?: (string);
  'address'?: (string);
  'devices'?: (_minplus_v1_Device)[];
  'bulk'?: (boolean);
  'hostMemory'?: (number | string);
}

export interface _minplus_v1_SessionRequest_Hello__Output {
  'protocol': (number);
  'name': (string);
  'address': (string);
  'devices': (_minplus_v1_Device__Output)[];
  'bulk': (boolean);
  'hostMemory': (number);
}

export interface _minplus_v1_SessionRequest_JobUsage {
  'job'?: (string);
  'compute'?: (number | string);
  'network'?: (number | string);
  'disk'?: (number | string);
}

export interface _minplus_v1_SessionRequest_JobUsage__Output {
  'job': (string);
  'compute': (number);
  'network': (number);
  'disk': (number);
}

export interface _minplus_v1_SessionRequest_Retired {
  'device'?: (number);
  'message'?: (string);
}

export interface _minplus_v1_SessionRequest_Retired__Output {
  'device': (number);
  'message': (string);
}

export interface _minplus_v1_SessionRequest_Usage {
  'uptime'?: (number | string);
  'jobs'?: (_minplus_v1_SessionRequest_JobUsage)[];
  'busySeconds'?: (number | string)[];
}

export interface _minplus_v1_SessionRequest_Usage__Output {
  'uptime': (number);
  'jobs': (_minplus_v1_SessionRequest_JobUsage__Output)[];
  'busySeconds': (number)[];
}

export interface SessionRequest {
  'hello'?: (_minplus_v1_SessionRequest_Hello | null);
  'heartbeat'?: (_minplus_v1_SessionRequest_Heartbeat | null);
  'done'?: (_minplus_v1_SessionRequest_Done | null);
  'failed'?: (_minplus_v1_SessionRequest_Failed | null);
  'lost'?: (_minplus_v1_JobPages | null);
  'retired'?: (_minplus_v1_SessionRequest_Retired | null);
  'draining'?: (_minplus_v1_Nothing | null);
  'bundle'?: (_minplus_v1_SessionRequest_Bundle | null);
  'usage'?: (_minplus_v1_SessionRequest_Usage | null);
  'type'?: "hello"|"heartbeat"|"done"|"failed"|"lost"|"retired"|"draining"|"bundle"|"usage";
}

export interface SessionRequest__Output {
  'hello'?: (_minplus_v1_SessionRequest_Hello__Output | null);
  'heartbeat'?: (_minplus_v1_SessionRequest_Heartbeat__Output | null);
  'done'?: (_minplus_v1_SessionRequest_Done__Output | null);
  'failed'?: (_minplus_v1_SessionRequest_Failed__Output | null);
  'lost'?: (_minplus_v1_JobPages__Output | null);
  'retired'?: (_minplus_v1_SessionRequest_Retired__Output | null);
  'draining'?: (_minplus_v1_Nothing__Output | null);
  'bundle'?: (_minplus_v1_SessionRequest_Bundle__Output | null);
  'usage'?: (_minplus_v1_SessionRequest_Usage__Output | null);
  'type'?: "hello"|"heartbeat"|"done"|"failed"|"lost"|"retired"|"draining"|"bundle"|"usage";
}
