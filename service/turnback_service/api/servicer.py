"""The RPCs. Each has a method of its name here, whichever protocol the call came by."""

from collections.abc import AsyncGenerator
from typing import TypeVar

import structlog
from google.protobuf.message import Message

from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import Job
from turnback_service.api.calls import Call
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.ipc import Check
from turnback_service.jobs.manager import JobManager
from turnback_service.jobs.records import Snapshot
from turnback_service.jobs.settings import Admission
from turnback_service.jobs.sharing import Streams
from turnback_service.messages import job_requests
from turnback_service.messages.requests import default_time_limit
from turnback_solver import InvalidInputError

M = TypeVar("M", bound=Message)
# What a streaming RPC returns. Each event is converted to that RPC's own response.
Events = AsyncGenerator[pb.WatchJobResponse]


def convert(kind: type[M], message: Message) -> M:
    """Each RPC has messages of its own, and some have the same fields. Unknown ones are kept."""
    return message if isinstance(message, kind) else kind.FromString(message.SerializeToString())


class Servicer:
    def __init__(self, manager: JobManager, evaluator: Evaluator, limits: Admission) -> None:
        self._manager, self._evaluator, self._limits = manager, evaluator, limits
        self._streams = Streams(limits)

    async def Solve(self, request: pb.SolveRequest, call: Call) -> Events:
        return await self._solve(request, call)

    async def CompareSchemes(self, request: pb.CompareSchemesRequest, call: Call) -> Events:
        request.options.study.comparison.CopyFrom(request.comparison)
        request.ClearField("comparison")
        return await self._solve(request, call)

    async def SweepScenarios(self, request: pb.SweepScenariosRequest, call: Call) -> Events:
        request.options.study.sweep.CopyFrom(request.sweep)
        request.ClearField("sweep")
        return await self._solve(request, call)

    async def PlanTimetable(self, request: pb.PlanTimetableRequest, call: Call) -> Events:
        request.options.study.timetable.scheme.CopyFrom(request.scheme)
        request.ClearField("scheme")
        return await self._solve(request, call)

    async def PlanLine(self, request: pb.PlanLineRequest, call: Call) -> Events:
        request.options.study.plan.SetInParent()
        if request.HasField("today"):
            request.options.study.plan.today.CopyFrom(request.today)
            request.ClearField("today")
        return await self._solve(request, call)

    async def PlanDay(self, request: pb.PlanDayRequest, call: Call) -> Events:
        request.options.study.day_plan.SetInParent()
        if request.HasField("today"):
            request.options.study.day_plan.today.CopyFrom(request.today)
            request.ClearField("today")
        return await self._solve(request, call)

    async def SubmitJob(self, request: pb.SubmitJobRequest, call: Call) -> pb.SubmitJobResponse:
        return pb.SubmitJobResponse(job=await self._submit(call, convert(pb.SolveRequest, request)))

    async def GetJob(self, request: pb.GetJobRequest, call: Call) -> pb.GetJobResponse:
        job_id = job_requests.read_job_id(request)
        latest = await self._manager.get(
            call.caller,
            job_id,
            request=request.include_problem,
            checkpoint=request.include_best_so_far,
        )
        return pb.GetJobResponse(job=latest.job)

    async def ListJobs(self, request: pb.ListJobsRequest, call: Call) -> pb.ListJobsResponse:
        size, before = job_requests.read_page(request)
        jobs, before = await self._manager.page(call.caller, request.filter, size, before)
        token = job_requests.page_token(request.filter, before)
        return pb.ListJobsResponse(jobs=jobs, next_page_token=token)

    async def WatchJob(self, request: pb.WatchJobRequest, call: Call) -> Events:
        call.held.enter_context(self._streams.opened_by(call.caller))
        first = await self._manager.get(call.caller, job_requests.read_job_id(request))
        return self._manager.watcher.events(first, request.after_sequence)

    async def CancelJob(self, request: pb.CancelJobRequest, call: Call) -> pb.CancelJobResponse:
        job = await self._manager.cancel(call.caller, job_requests.read_job_id(request))
        return pb.CancelJobResponse(job=job)

    async def DeleteJob(self, request: pb.DeleteJobRequest, call: Call) -> pb.DeleteJobResponse:
        await self._manager.delete(call.caller, job_requests.read_job_id(request))
        return pb.DeleteJobResponse()

    async def EvaluateScheme(
        self, request: pb.EvaluateSchemeRequest, call: Call
    ) -> pb.EvaluateSchemeResponse:
        response: pb.EvaluateSchemeResponse = await self._evaluator.answer(request)
        return response

    async def ValidateProblem(
        self, request: pb.ValidateProblemRequest, call: Call
    ) -> pb.ValidateProblemResponse:
        response: pb.ValidateProblemResponse = await self._evaluator.answer(request)
        return response

    async def _solve(self, request: Message, call: Call) -> Events:
        call.held.enter_context(self._streams.opened_by(call.caller))
        job = await self._submit(call, convert(pb.SolveRequest, request))
        return self._manager.watcher.events(Snapshot(job, scheme_sequence=job.progress.sequence), 0)

    async def _submit(self, call: Call, request: pb.SolveRequest) -> Job:
        longest = self._limits.max_time_limit_seconds
        faults = list(job_requests.submission_faults(request, longest))
        try:
            await self._evaluator.answer(Check(request))
        except InvalidInputError as error:
            faults = [*error.faults, *faults]
        else:
            faults += job_requests.day_size_faults(request, self._limits.max_day_size)
        if faults:
            raise InvalidInputError(faults)
        if not request.options.time_limit_seconds and longest < default_time_limit(request.options):
            request.options.time_limit_seconds = longest
        request.request_id = request.request_id or call.made_up_id
        job = await self._manager.submit(call.caller, request)
        structlog.contextvars.bind_contextvars(job_id=job.id)
        return job
