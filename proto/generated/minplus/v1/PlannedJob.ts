// Original file: proto/minplus/v1/graphs.proto

import type { Graph as _minplus_v1_Graph, Graph__Output as _minplus_v1_Graph__Output } from '../../minplus/v1/Graph.js';
import type { Selection as _minplus_v1_Selection, Selection__Output as _minplus_v1_Selection__Output } from '../../minplus/v1/Selection.js';
import type { Numbers as _minplus_v1_Numbers, Numbers__Output as _minplus_v1_Numbers__Output } from '../../minplus/v1/Numbers.js';
import type { Blob as _minplus_v1_Blob, Blob__Output as _minplus_v1_Blob__Output } from '../../minplus/v1/Blob.js';

export interface PlannedJob {
  'plan'?: (string);
  'graph'?: (_minplus_v1_Graph | null);
  'selection'?: (_minplus_v1_Selection | null);
  'potentials'?: (_minplus_v1_Numbers | null);
  'prepared'?: (_minplus_v1_Blob | null);
  'skipCheckpoints'?: (boolean);
  'signedWeights'?: (_minplus_v1_Blob | null);
  'amounts'?: (_minplus_v1_Numbers | null);
  'opportunities'?: (_minplus_v1_Blob | null);
}

export interface PlannedJob__Output {
  'plan': (string);
  'graph': (_minplus_v1_Graph__Output | null);
  'selection': (_minplus_v1_Selection__Output | null);
  'potentials': (_minplus_v1_Numbers__Output | null);
  'prepared': (_minplus_v1_Blob__Output | null);
  'skipCheckpoints': (boolean);
  'signedWeights': (_minplus_v1_Blob__Output | null);
  'amounts': (_minplus_v1_Numbers__Output | null);
  'opportunities': (_minplus_v1_Blob__Output | null);
}
