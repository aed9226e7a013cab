// Original file: proto/minplus/v1/jobs.proto

import type { Selection as _minplus_v1_Selection, Selection__Output as _minplus_v1_Selection__Output } from '../../minplus/v1/Selection.js';
import type { Opportunities as _minplus_v1_Opportunities, Opportunities__Output as _minplus_v1_Opportunities__Output } from '../../minplus/v1/Opportunities.js';

export interface Question {
  'problem'?: (string);
  'selection'?: (_minplus_v1_Selection | null);
  'cutoff'?: (string);
  'keep'?: (boolean);
  'paths'?: (boolean);
  'perSource'?: (boolean);
  'compress'?: (boolean);
  'nearest'?: (number);
  'along'?: (string);
  'harmonic'?: (boolean);
  'opportunities'?: (_minplus_v1_Opportunities | null);
  'decay'?: (string);
}

export interface Question__Output {
  'problem': (string);
  'selection': (_minplus_v1_Selection__Output | null);
  'cutoff': (string);
  'keep': (boolean);
  'paths': (boolean);
  'perSource': (boolean);
  'compress': (boolean);
  'nearest': (number);
  'along': (string);
  'harmonic': (boolean);
  'opportunities': (_minplus_v1_Opportunities__Output | null);
  'decay': (string);
}
