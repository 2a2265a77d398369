"""The work of `turnback evaluate`."""

import signal
import sys

from rich.console import Console

from turnback.v1.service_pb2 import EvaluateSchemeResponse
from turnback_service.address import Address
from turnback_service.cli.shared.inputs import EvaluateInput
from turnback_service.cli.shared.options.connection import ConnectionFlags
from turnback_service.cli.shared.output import print_json, print_text
from turnback_service.messages import responses
from turnback_service.report.progress import compiling
from turnback_service.report.terminal import evaluation_report
from turnback_solver.service_api import warm_for_evaluating


def run_evaluate(
    given: EvaluateInput, server: Address | None, connection: ConnectionFlags, *, as_json: bool
) -> None:
    # There is nothing to save, and Python's own handler would wait for native code to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    response = _evaluated(given, server, connection)
    if as_json:
        print_json(response.evaluation)
    else:
        request = given.request
        print_text(evaluation_report(request.problem, request.scheme, response, Console()))


def _evaluated(
    given: EvaluateInput, server: Address | None, connection: ConnectionFlags
) -> EvaluateSchemeResponse:
    if server is None:
        warm_for_evaluating(lambda part: print(compiling(part), file=sys.stderr))
        return responses.evaluate(given.problem, given.scheme)
    from turnback_service.cli.shared.remote import connected

    with connected(server, connection) as client:
        return client.evaluate(given.request.problem, given.request.scheme)
