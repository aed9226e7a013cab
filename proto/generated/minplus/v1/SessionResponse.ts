// Original file: proto/minplus/v1/agents.proto

import type { Nothing as _minplus_v1_Nothing, Nothing__Output as _minplus_v1_Nothing__Output } from '../../minplus/v1/Nothing.js';
import type { JobPages as _minplus_v1_JobPages, JobPages__Output as _minplus_v1_JobPages__Output } from '../../minplus/v1/JobPages.js';
import type { SessionResponse as _minplus_v1_SessionResponse, SessionResponse__Output as _minplus_v1_SessionResponse__Output } from '../../minplus/v1/SessionResponse.js';
import type { Task as _minplus_v1_Task, Task__Output as _minplus_v1_Task__Output } from '../../minplus/v1/Task.js';
import type { PageRef as _minplus_v1_PageRef, PageRef__Output as _minplus_v1_PageRef__Output } from '../../minplus/v1/PageRef.js';
import type { Long } from '@grpc/proto-loader';

export interface _minplus_v1_SessionResponse_Bundle {
  'messages'?: (_minplus_v1_SessionResponse)[];
}

export interface _minplus_v1_SessionResponse_Bundle__Output {
  'messages': (_minplus_v1_SessionResponse__Output)[];
}

export interface _minplus_v1_SessionResponse_Cancel {
  'lease'?: (number | string | Long);
}

export interface _minplus_v1_SessionResponse_Cancel__Output {
  'lease': (number);
}

export interface _minplus_v1_SessionResponse_Close {
  'job'?: (string);
}

export interface _minplus_v1_SessionResponse_Close__Output {
  'job': (string);
}

export interface _minplus_v1_SessionResponse_Open {
  'job'?: (string);
  'plan'?: (string);
}

export interface _minplus_v1_SessionResponse_Open__Output {
  'job': (string);
  'plan': (string);
}

export interface _minplus_v1_SessionResponse_PeerLeft {
  'address'?: (string);
}

export interface _minplus_v1_SessionResponse_PeerLeft__Output {
  'address': (string);
}

export interface _minplus_v1_SessionResponse_Prefetch {
  'job'?: (string);
  'page'?: (_minplus_v1_PageRef | null);
}

export interface _minplus_v1_SessionResponse_Prefetch__Output {
  'job': (string);
  'page': (_minplus_v1_PageRef__Output | null);
}

export interface _minplus_v1_SessionResponse_Run {
  'job'?: (string);
  'lease'?: (number | string | Long);
  'device'?: (number);
  'task'?: (_minplus_v1_Task | null);
}

export interface _minplus_v1_SessionResponse_Run__Output {
  'job': (string);
  'lease': (number);
  'device': (number);
  'task': (_minplus_v1_Task__Output | null);
}

export interface _minplus_v1_SessionResponse_Welcome {
  'timeoutSeconds'?: (number | string);
  'store'?: (string);
  'bundles'?: (boolean);
}

export interface _minplus_v1_SessionResponse_Welcome__Output {
  'timeoutSeconds': (number);
  'store': (string);
  'bundles': (boolean);
}

export interface SessionResponse {
  'welcome'?: (_minplus_v1_SessionResponse_Welcome | null);
  'heartbeat'?: (_minplus_v1_Nothing | null);
  'open'?: (_minplus_v1_SessionResponse_Open | null);
  'run'?: (_minplus_v1_SessionResponse_Run | null);
  'cancel'?: (_minplus_v1_SessionResponse_Cancel | null);
  'prefetch'?: (_minplus_v1_SessionResponse_Prefetch | null);
  'drop'?: (_minplus_v1_JobPages | null);
  'close'?: (_minplus_v1_SessionResponse_Close | null);
  'peerLeft'?: (_minplus_v1_SessionResponse_PeerLeft | null);
  'drained'?: (_minplus_v1_Nothing | null);
  'leaving'?: (_minplus_v1_Nothing | null);
  'bundle'?: (_minplus_v1_SessionResponse_Bundle | null);
  'askUsage'?: (_minplus_v1_Nothing | null);
  'type'?: "welcome"|"heartbeat"|"open"|"run"|"cancel"|"prefetch"|"drop"|"close"|"peerLeft"|"drained"|"leaving"|"bundle"|"askUsage";
}

export interface SessionResponse__Output {
  'welcome'?: (_minplus_v1_SessionResponse_Welcome__Output | null);
  'heartbeat'?: (_minplus_v1_Nothing__Output | null);
  'open'?: (_minplus_v1_SessionResponse_Open__Output | null);
  'run'?: (_minplus_v1_SessionResponse_Run__Output | null);
  'cancel'?: (_minplus_v1_SessionResponse_Cancel__Output | null);
  'prefetch'?: (_minplus_v1_SessionResponse_Prefetch__Output | null);
  'drop'?: (_minplus_v1_JobPages__Output | null);
  'close'?: (_minplus_v1_SessionResponse_Close__Output | null);
  'peerLeft'?: (_minplus_v1_SessionResponse_PeerLeft__Output | null);
  'drained'?: (_minplus_v1_Nothing__Output | null);
  'leaving'?: (_minplus_v1_Nothing__Output | null);
  'bundle'?: (_minplus_v1_SessionResponse_Bundle__Output | null);
  'askUsage'?: (_minplus_v1_Nothing__Output | null);
  'type'?: "welcome"|"heartbeat"|"open"|"run"|"cancel"|"prefetch"|"drop"|"close"|"peerLeft"|"drained"|"leaving"|"bundle"|"askUsage";
}
