// Original file: proto/minplus/v1/jobs.proto

import type { Blob as _minplus_v1_Blob, Blob__Output as _minplus_v1_Blob__Output } from '../../minplus/v1/Blob.js';

export interface Opportunities {
  'names'?: (string)[];
  'amounts'?: (_minplus_v1_Blob | null);
}

export interface Opportunities__Output {
  'names': (string)[];
  'amounts': (_minplus_v1_Blob__Output | null);
}
