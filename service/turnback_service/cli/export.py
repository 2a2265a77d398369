"""`turnback export-mps`."""

from turnback_service.cli.inputs import export_input
from turnback_service.cli.output import print_text
from turnback_solver import export_mps


def run_export(problem_file: str) -> None:
    print_text(export_mps(export_input(problem_file)))
