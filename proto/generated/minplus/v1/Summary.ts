// Original file: proto/minplus/v1/jobs.proto

import type { Long } from '@grpc/proto-loader';

export interface Summary {
  'reached'?: (number | string | Long);
  'sum'?: (string);
  'max'?: (string);
  'harmonic'?: (string);
}

export interface Summary__Output {
  'reached': (number);
  'sum': (string);
  'max': (string);
  'harmonic': (string);
}
