import type * as grpc from '@grpc/grpc-js';
import type { EnumTypeDefinition, MessageTypeDefinition } from '@grpc/proto-loader';

import type { AgentServiceClient as _minplus_v1_AgentServiceClient, AgentServiceDefinition as _minplus_v1_AgentServiceDefinition } from './minplus/v1/AgentService.js';
import type { Blob as _minplus_v1_Blob, Blob__Output as _minplus_v1_Blob__Output } from './minplus/v1/Blob.js';
import type { BlobServiceClient as _minplus_v1_BlobServiceClient, BlobServiceDefinition as _minplus_v1_BlobServiceDefinition } from './minplus/v1/BlobService.js';
import type { CancelJobRequest as _minplus_v1_CancelJobRequest, CancelJobRequest__Output as _minplus_v1_CancelJobRequest__Output } from './minplus/v1/CancelJobRequest.js';
import type { CancelJobResponse as _minplus_v1_CancelJobResponse, CancelJobResponse__Output as _minplus_v1_CancelJobResponse__Output } from './minplus/v1/CancelJobResponse.js';
import type { ChunkRecord as _minplus_v1_ChunkRecord, ChunkRecord__Output as _minplus_v1_ChunkRecord__Output } from './minplus/v1/ChunkRecord.js';
import type { Csr as _minplus_v1_Csr, Csr__Output as _minplus_v1_Csr__Output } from './minplus/v1/Csr.js';
import type { DescribeResultRequest as _minplus_v1_DescribeResultRequest, DescribeResultRequest__Output as _minplus_v1_DescribeResultRequest__Output } from './minplus/v1/DescribeResultRequest.js';
import type { DescribeResultResponse as _minplus_v1_DescribeResultResponse, DescribeResultResponse__Output as _minplus_v1_DescribeResultResponse__Output } from './minplus/v1/DescribeResultResponse.js';
import type { Device as _minplus_v1_Device, Device__Output as _minplus_v1_Device__Output } from './minplus/v1/Device.js';
import type { DownloadBlobRequest as _minplus_v1_DownloadBlobRequest, DownloadBlobRequest__Output as _minplus_v1_DownloadBlobRequest__Output } from './minplus/v1/DownloadBlobRequest.js';
import type { DownloadBlobResponse as _minplus_v1_DownloadBlobResponse, DownloadBlobResponse__Output as _minplus_v1_DownloadBlobResponse__Output } from './minplus/v1/DownloadBlobResponse.js';
import type { EdgeList as _minplus_v1_EdgeList, EdgeList__Output as _minplus_v1_EdgeList__Output } from './minplus/v1/EdgeList.js';
import type { Failure as _minplus_v1_Failure, Failure__Output as _minplus_v1_Failure__Output } from './minplus/v1/Failure.js';
import type { FetchChunksRequest as _minplus_v1_FetchChunksRequest, FetchChunksRequest__Output as _minplus_v1_FetchChunksRequest__Output } from './minplus/v1/FetchChunksRequest.js';
import type { FetchChunksResponse as _minplus_v1_FetchChunksResponse, FetchChunksResponse__Output as _minplus_v1_FetchChunksResponse__Output } from './minplus/v1/FetchChunksResponse.js';
import type { FindMissingBlobsRequest as _minplus_v1_FindMissingBlobsRequest, FindMissingBlobsRequest__Output as _minplus_v1_FindMissingBlobsRequest__Output } from './minplus/v1/FindMissingBlobsRequest.js';
import type { FindMissingBlobsResponse as _minplus_v1_FindMissingBlobsResponse, FindMissingBlobsResponse__Output as _minplus_v1_FindMissingBlobsResponse__Output } from './minplus/v1/FindMissingBlobsResponse.js';
import type { GetJobInputRequest as _minplus_v1_GetJobInputRequest, GetJobInputRequest__Output as _minplus_v1_GetJobInputRequest__Output } from './minplus/v1/GetJobInputRequest.js';
import type { GetJobInputResponse as _minplus_v1_GetJobInputResponse, GetJobInputResponse__Output as _minplus_v1_GetJobInputResponse__Output } from './minplus/v1/GetJobInputResponse.js';
import type { GetPageRequest as _minplus_v1_GetPageRequest, GetPageRequest__Output as _minplus_v1_GetPageRequest__Output } from './minplus/v1/GetPageRequest.js';
import type { GetPageResponse as _minplus_v1_GetPageResponse, GetPageResponse__Output as _minplus_v1_GetPageResponse__Output } from './minplus/v1/GetPageResponse.js';
import type { GetStoredRequest as _minplus_v1_GetStoredRequest, GetStoredRequest__Output as _minplus_v1_GetStoredRequest__Output } from './minplus/v1/GetStoredRequest.js';
import type { GetStoredResponse as _minplus_v1_GetStoredResponse, GetStoredResponse__Output as _minplus_v1_GetStoredResponse__Output } from './minplus/v1/GetStoredResponse.js';
import type { Graph as _minplus_v1_Graph, Graph__Output as _minplus_v1_Graph__Output } from './minplus/v1/Graph.js';
import type { Job as _minplus_v1_Job, Job__Output as _minplus_v1_Job__Output } from './minplus/v1/Job.js';
import type { JobPages as _minplus_v1_JobPages, JobPages__Output as _minplus_v1_JobPages__Output } from './minplus/v1/JobPages.js';
import type { JobServiceClient as _minplus_v1_JobServiceClient, JobServiceDefinition as _minplus_v1_JobServiceDefinition } from './minplus/v1/JobService.js';
import type { ListJobsRequest as _minplus_v1_ListJobsRequest, ListJobsRequest__Output as _minplus_v1_ListJobsRequest__Output } from './minplus/v1/ListJobsRequest.js';
import type { ListJobsResponse as _minplus_v1_ListJobsResponse, ListJobsResponse__Output as _minplus_v1_ListJobsResponse__Output } from './minplus/v1/ListJobsResponse.js';
import type { Names as _minplus_v1_Names, Names__Output as _minplus_v1_Names__Output } from './minplus/v1/Names.js';
import type { Nothing as _minplus_v1_Nothing, Nothing__Output as _minplus_v1_Nothing__Output } from './minplus/v1/Nothing.js';
import type { Numbers as _minplus_v1_Numbers, Numbers__Output as _minplus_v1_Numbers__Output } from './minplus/v1/Numbers.js';
import type { Opportunities as _minplus_v1_Opportunities, Opportunities__Output as _minplus_v1_Opportunities__Output } from './minplus/v1/Opportunities.js';
import type { Outcome as _minplus_v1_Outcome, Outcome__Output as _minplus_v1_Outcome__Output } from './minplus/v1/Outcome.js';
import type { PageRef as _minplus_v1_PageRef, PageRef__Output as _minplus_v1_PageRef__Output } from './minplus/v1/PageRef.js';
import type { PageServiceClient as _minplus_v1_PageServiceClient, PageServiceDefinition as _minplus_v1_PageServiceDefinition } from './minplus/v1/PageService.js';
import type { Piece as _minplus_v1_Piece, Piece__Output as _minplus_v1_Piece__Output } from './minplus/v1/Piece.js';
import type { PlannedJob as _minplus_v1_PlannedJob, PlannedJob__Output as _minplus_v1_PlannedJob__Output } from './minplus/v1/PlannedJob.js';
import type { Progress as _minplus_v1_Progress, Progress__Output as _minplus_v1_Progress__Output } from './minplus/v1/Progress.js';
import type { Publication as _minplus_v1_Publication, Publication__Output as _minplus_v1_Publication__Output } from './minplus/v1/Publication.js';
import type { PutStoredRequest as _minplus_v1_PutStoredRequest, PutStoredRequest__Output as _minplus_v1_PutStoredRequest__Output } from './minplus/v1/PutStoredRequest.js';
import type { PutStoredResponse as _minplus_v1_PutStoredResponse, PutStoredResponse__Output as _minplus_v1_PutStoredResponse__Output } from './minplus/v1/PutStoredResponse.js';
import type { Question as _minplus_v1_Question, Question__Output as _minplus_v1_Question__Output } from './minplus/v1/Question.js';
import type { ReadDistancesRequest as _minplus_v1_ReadDistancesRequest, ReadDistancesRequest__Output as _minplus_v1_ReadDistancesRequest__Output } from './minplus/v1/ReadDistancesRequest.js';
import type { ReadDistancesResponse as _minplus_v1_ReadDistancesResponse, ReadDistancesResponse__Output as _minplus_v1_ReadDistancesResponse__Output } from './minplus/v1/ReadDistancesResponse.js';
import type { ReleaseJobRequest as _minplus_v1_ReleaseJobRequest, ReleaseJobRequest__Output as _minplus_v1_ReleaseJobRequest__Output } from './minplus/v1/ReleaseJobRequest.js';
import type { ReleaseJobResponse as _minplus_v1_ReleaseJobResponse, ReleaseJobResponse__Output as _minplus_v1_ReleaseJobResponse__Output } from './minplus/v1/ReleaseJobResponse.js';
import type { RemoveJobRequest as _minplus_v1_RemoveJobRequest, RemoveJobRequest__Output as _minplus_v1_RemoveJobRequest__Output } from './minplus/v1/RemoveJobRequest.js';
import type { RemoveJobResponse as _minplus_v1_RemoveJobResponse, RemoveJobResponse__Output as _minplus_v1_RemoveJobResponse__Output } from './minplus/v1/RemoveJobResponse.js';
import type { Selection as _minplus_v1_Selection, Selection__Output as _minplus_v1_Selection__Output } from './minplus/v1/Selection.js';
import type { SessionRequest as _minplus_v1_SessionRequest, SessionRequest__Output as _minplus_v1_SessionRequest__Output } from './minplus/v1/SessionRequest.js';
import type { SessionResponse as _minplus_v1_SessionResponse, SessionResponse__Output as _minplus_v1_SessionResponse__Output } from './minplus/v1/SessionResponse.js';
import type { Stored as _minplus_v1_Stored, Stored__Output as _minplus_v1_Stored__Output } from './minplus/v1/Stored.js';
import type { SubmitJobRequest as _minplus_v1_SubmitJobRequest, SubmitJobRequest__Output as _minplus_v1_SubmitJobRequest__Output } from './minplus/v1/SubmitJobRequest.js';
import type { SubmitJobResponse as _minplus_v1_SubmitJobResponse, SubmitJobResponse__Output as _minplus_v1_SubmitJobResponse__Output } from './minplus/v1/SubmitJobResponse.js';
import type { Summary as _minplus_v1_Summary, Summary__Output as _minplus_v1_Summary__Output } from './minplus/v1/Summary.js';
import type { Task as _minplus_v1_Task, Task__Output as _minplus_v1_Task__Output } from './minplus/v1/Task.js';
import type { Tuning as _minplus_v1_Tuning, Tuning__Output as _minplus_v1_Tuning__Output } from './minplus/v1/Tuning.js';
import type { UploadBlobRequest as _minplus_v1_UploadBlobRequest, UploadBlobRequest__Output as _minplus_v1_UploadBlobRequest__Output } from './minplus/v1/UploadBlobRequest.js';
import type { UploadBlobResponse as _minplus_v1_UploadBlobResponse, UploadBlobResponse__Output as _minplus_v1_UploadBlobResponse__Output } from './minplus/v1/UploadBlobResponse.js';
import type { VertexIds as _minplus_v1_VertexIds, VertexIds__Output as _minplus_v1_VertexIds__Output } from './minplus/v1/VertexIds.js';
import type { WatchJobRequest as _minplus_v1_WatchJobRequest, WatchJobRequest__Output as _minplus_v1_WatchJobRequest__Output } from './minplus/v1/WatchJobRequest.js';
import type { WatchJobResponse as _minplus_v1_WatchJobResponse, WatchJobResponse__Output as _minplus_v1_WatchJobResponse__Output } from './minplus/v1/WatchJobResponse.js';

type SubtypeConstructor<Constructor extends new (...args: any) => any, Subtype> = {
  new(...args: ConstructorParameters<Constructor>): Subtype;
};

export interface ProtoGrpcType {
  minplus: {
    v1: {
      AgentService: SubtypeConstructor<typeof grpc.Client, _minplus_v1_AgentServiceClient> & { service: _minplus_v1_AgentServiceDefinition }
      Blob: MessageTypeDefinition<_minplus_v1_Blob, _minplus_v1_Blob__Output>
      BlobService: SubtypeConstructor<typeof grpc.Client, _minplus_v1_BlobServiceClient> & { service: _minplus_v1_BlobServiceDefinition }
      CancelJobRequest: MessageTypeDefinition<_minplus_v1_CancelJobRequest, _minplus_v1_CancelJobRequest__Output>
      CancelJobResponse: MessageTypeDefinition<_minplus_v1_CancelJobResponse, _minplus_v1_CancelJobResponse__Output>
      ChunkRecord: MessageTypeDefinition<_minplus_v1_ChunkRecord, _minplus_v1_ChunkRecord__Output>
      Csr: MessageTypeDefinition<_minplus_v1_Csr, _minplus_v1_Csr__Output>
      DescribeResultRequest: MessageTypeDefinition<_minplus_v1_DescribeResultRequest, _minplus_v1_DescribeResultRequest__Output>
      DescribeResultResponse: MessageTypeDefinition<_minplus_v1_DescribeResultResponse, _minplus_v1_DescribeResultResponse__Output>
      Device: MessageTypeDefinition<_minplus_v1_Device, _minplus_v1_Device__Output>
      DownloadBlobRequest: MessageTypeDefinition<_minplus_v1_DownloadBlobRequest, _minplus_v1_DownloadBlobRequest__Output>
      DownloadBlobResponse: MessageTypeDefinition<_minplus_v1_DownloadBlobResponse, _minplus_v1_DownloadBlobResponse__Output>
      EdgeList: MessageTypeDefinition<_minplus_v1_EdgeList, _minplus_v1_EdgeList__Output>
      Failure: MessageTypeDefinition<_minplus_v1_Failure, _minplus_v1_Failure__Output>
      FetchChunksRequest: MessageTypeDefinition<_minplus_v1_FetchChunksRequest, _minplus_v1_FetchChunksRequest__Output>
      FetchChunksResponse: MessageTypeDefinition<_minplus_v1_FetchChunksResponse, _minplus_v1_FetchChunksResponse__Output>
      FindMissingBlobsRequest: MessageTypeDefinition<_minplus_v1_FindMissingBlobsRequest, _minplus_v1_FindMissingBlobsRequest__Output>
      FindMissingBlobsResponse: MessageTypeDefinition<_minplus_v1_FindMissingBlobsResponse, _minplus_v1_FindMissingBlobsResponse__Output>
      GetJobInputRequest: MessageTypeDefinition<_minplus_v1_GetJobInputRequest, _minplus_v1_GetJobInputRequest__Output>
      GetJobInputResponse: MessageTypeDefinition<_minplus_v1_GetJobInputResponse, _minplus_v1_GetJobInputResponse__Output>
      GetPageRequest: MessageTypeDefinition<_minplus_v1_GetPageRequest, _minplus_v1_GetPageRequest__Output>
      GetPageResponse: MessageTypeDefinition<_minplus_v1_GetPageResponse, _minplus_v1_GetPageResponse__Output>
      GetStoredRequest: MessageTypeDefinition<_minplus_v1_GetStoredRequest, _minplus_v1_GetStoredRequest__Output>
      GetStoredResponse: MessageTypeDefinition<_minplus_v1_GetStoredResponse, _minplus_v1_GetStoredResponse__Output>
      Graph: MessageTypeDefinition<_minplus_v1_Graph, _minplus_v1_Graph__Output>
      Job: MessageTypeDefinition<_minplus_v1_Job, _minplus_v1_Job__Output>
      JobPages: MessageTypeDefinition<_minplus_v1_JobPages, _minplus_v1_JobPages__Output>
      JobService: SubtypeConstructor<typeof grpc.Client, _minplus_v1_JobServiceClient> & { service: _minplus_v1_JobServiceDefinition }
      JobState: EnumTypeDefinition
      ListJobsRequest: MessageTypeDefinition<_minplus_v1_ListJobsRequest, _minplus_v1_ListJobsRequest__Output>
      ListJobsResponse: MessageTypeDefinition<_minplus_v1_ListJobsResponse, _minplus_v1_ListJobsResponse__Output>
      Names: MessageTypeDefinition<_minplus_v1_Names, _minplus_v1_Names__Output>
      Nothing: MessageTypeDefinition<_minplus_v1_Nothing, _minplus_v1_Nothing__Output>
      Numbers: MessageTypeDefinition<_minplus_v1_Numbers, _minplus_v1_Numbers__Output>
      Opportunities: MessageTypeDefinition<_minplus_v1_Opportunities, _minplus_v1_Opportunities__Output>
      Outcome: MessageTypeDefinition<_minplus_v1_Outcome, _minplus_v1_Outcome__Output>
      PageRef: MessageTypeDefinition<_minplus_v1_PageRef, _minplus_v1_PageRef__Output>
      PageService: SubtypeConstructor<typeof grpc.Client, _minplus_v1_PageServiceClient> & { service: _minplus_v1_PageServiceDefinition }
      Piece: MessageTypeDefinition<_minplus_v1_Piece, _minplus_v1_Piece__Output>
      PlannedJob: MessageTypeDefinition<_minplus_v1_PlannedJob, _minplus_v1_PlannedJob__Output>
      Progress: MessageTypeDefinition<_minplus_v1_Progress, _minplus_v1_Progress__Output>
      Publication: MessageTypeDefinition<_minplus_v1_Publication, _minplus_v1_Publication__Output>
      PutStoredRequest: MessageTypeDefinition<_minplus_v1_PutStoredRequest, _minplus_v1_PutStoredRequest__Output>
      PutStoredResponse: MessageTypeDefinition<_minplus_v1_PutStoredResponse, _minplus_v1_PutStoredResponse__Output>
      Question: MessageTypeDefinition<_minplus_v1_Question, _minplus_v1_Question__Output>
      ReadDistancesRequest: MessageTypeDefinition<_minplus_v1_ReadDistancesRequest, _minplus_v1_ReadDistancesRequest__Output>
      ReadDistancesResponse: MessageTypeDefinition<_minplus_v1_ReadDistancesResponse, _minplus_v1_ReadDistancesResponse__Output>
      ReleaseJobRequest: MessageTypeDefinition<_minplus_v1_ReleaseJobRequest, _minplus_v1_ReleaseJobRequest__Output>
      ReleaseJobResponse: MessageTypeDefinition<_minplus_v1_ReleaseJobResponse, _minplus_v1_ReleaseJobResponse__Output>
      RemoveJobRequest: MessageTypeDefinition<_minplus_v1_RemoveJobRequest, _minplus_v1_RemoveJobRequest__Output>
      RemoveJobResponse: MessageTypeDefinition<_minplus_v1_RemoveJobResponse, _minplus_v1_RemoveJobResponse__Output>
      Selection: MessageTypeDefinition<_minplus_v1_Selection, _minplus_v1_Selection__Output>
      SessionRequest: MessageTypeDefinition<_minplus_v1_SessionRequest, _minplus_v1_SessionRequest__Output>
      SessionResponse: MessageTypeDefinition<_minplus_v1_SessionResponse, _minplus_v1_SessionResponse__Output>
      Stored: MessageTypeDefinition<_minplus_v1_Stored, _minplus_v1_Stored__Output>
      SubmitJobRequest: MessageTypeDefinition<_minplus_v1_SubmitJobRequest, _minplus_v1_SubmitJobRequest__Output>
      SubmitJobResponse: MessageTypeDefinition<_minplus_v1_SubmitJobResponse, _minplus_v1_SubmitJobResponse__Output>
      Summary: MessageTypeDefinition<_minplus_v1_Summary, _minplus_v1_Summary__Output>
      Task: MessageTypeDefinition<_minplus_v1_Task, _minplus_v1_Task__Output>
      Tuning: MessageTypeDefinition<_minplus_v1_Tuning, _minplus_v1_Tuning__Output>
      UploadBlobRequest: MessageTypeDefinition<_minplus_v1_UploadBlobRequest, _minplus_v1_UploadBlobRequest__Output>
      UploadBlobResponse: MessageTypeDefinition<_minplus_v1_UploadBlobResponse, _minplus_v1_UploadBlobResponse__Output>
      VertexIds: MessageTypeDefinition<_minplus_v1_VertexIds, _minplus_v1_VertexIds__Output>
      WatchJobRequest: MessageTypeDefinition<_minplus_v1_WatchJobRequest, _minplus_v1_WatchJobRequest__Output>
      WatchJobResponse: MessageTypeDefinition<_minplus_v1_WatchJobResponse, _minplus_v1_WatchJobResponse__Output>
    }
  }
}

