"""The options of `turnback export-gtfs`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from typer import Option


def _date(text: str) -> Any:
    return Option(formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help=text)


@dataclass(frozen=True, kw_only=True)
class GtfsFlags:
    hours: Annotated[
        str | None,
        Option(
            metavar="FROM-TO", help="When to repeat an hour: 6-10 is 06:00 to 10:00. Not for a day."
        ),
    ] = None
    first_date: Annotated[datetime, _date("The first day of service.")]
    last_date: Annotated[datetime | None, _date("The last. [default: the first]")] = None
    days: Annotated[
        str, Option(metavar="LIST", help="Days of the week, such as mon-fri or sat,sun.")
    ] = "mon-sun"
    timezone: Annotated[
        str | None,
        Option(metavar="NAME", help="Such as Europe/London. [default: the imported feed's]"),
    ] = None
    agency: Annotated[
        str | None, Option(metavar="NAME", help="The operator. [default: the imported feed's]")
    ] = None
    agency_url: Annotated[
        str | None, Option(metavar="URL", help="Its web site. [default: the imported feed's]")
    ] = None
