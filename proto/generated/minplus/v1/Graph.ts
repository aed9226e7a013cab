// Original file: proto/minplus/v1/graphs.proto

import type { EdgeList as _minplus_v1_EdgeList, EdgeList__Output as _minplus_v1_EdgeList__Output } from '../../minplus/v1/EdgeList.js';
import type { Csr as _minplus_v1_Csr, Csr__Output as _minplus_v1_Csr__Output } from '../../minplus/v1/Csr.js';
import type { Numbers as _minplus_v1_Numbers, Numbers__Output as _minplus_v1_Numbers__Output } from '../../minplus/v1/Numbers.js';
import type { VertexIds as _minplus_v1_VertexIds, VertexIds__Output as _minplus_v1_VertexIds__Output } from '../../minplus/v1/VertexIds.js';

export interface Graph {
  'edges'?: (_minplus_v1_EdgeList | null);
  'csr'?: (_minplus_v1_Csr | null);
  'weights'?: (_minplus_v1_Numbers | null);
  'undirected'?: (boolean);
  'ids'?: (_minplus_v1_VertexIds | null);
  'negativeLoop'?: (number);
  'readOptions'?: (string);
  'along'?: (_minplus_v1_Numbers | null);
  'arcs'?: "edges"|"csr";
  'loop'?: "negativeLoop";
}

export interface Graph__Output {
  'edges'?: (_minplus_v1_EdgeList__Output | null);
  'csr'?: (_minplus_v1_Csr__Output | null);
  'weights': (_minplus_v1_Numbers__Output | null);
  'undirected': (boolean);
  'ids': (_minplus_v1_VertexIds__Output | null);
  'negativeLoop'?: (number);
  'readOptions': (string);
  'along': (_minplus_v1_Numbers__Output | null);
  'arcs'?: "edges"|"csr";
  'loop'?: "negativeLoop";
}
