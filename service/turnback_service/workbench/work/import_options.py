"""The importer's options as a form has them, and its messages with their labels for its flags."""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

from turnback_service.workbench.work.commands import Flags

# By flag, without its dashes. For a flag that takes NAME=VALUE, by the flag, a space and the name.
Choices = dict[str, Any]
# "combine hour" holds one of these flags, to which it gives the column "hour".
COMBINE = "combine"
COMBINATIONS = {"by-period": "A period each", "mean-over": "Take the mean", "sum-over": "Add up"}


class Option(NamedTuple):
    label: str
    # The file that it is about. Any file, if empty.
    needs: Literal["gtfs", "stations", "demand", ""]
    kind: Literal["text", "switch", "one", "several", "date", "file", "files"] = "text"
    hint: str = ""
    values: Mapping[str, str] = {}


_SUMS = {"cumulative": "From the first station", "section": "For each section"}
OPTIONS = {
    "route": Option("Routes", "gtfs", "several", "Default: every rail route"),
    "date": Option("Day", "gtfs", "date", "Default: a typical weekday"),
    "hour": Option(
        "Hour", "gtfs", "one", "Default: the busiest", {str(h): f"{h:02}:00" for h in range(28)}
    ),
    "network": Option("Route trips over the feed's other lines", "gtfs", "switch"),
    "network-route": Option("Other lines", "gtfs", "several", "Default: every other rail route"),
    "from": Option("First station", "gtfs", "one"),
    "to": Option("Last station", "gtfs", "one"),
    "stations-sheet": Option("Sheet of stations", "stations", "one", "Default: the first"),
    "distances": Option("Distances", "stations", "one", values=_SUMS),
    "times": Option("Run times", "stations", "one", values=_SUMS),
    "run-times": Option(
        "Stops in run times",
        "stations",
        "one",
        "Default: included",
        {"with-stop": "Included", "without-stop": "Not included"},
    ),
    "set speed_kmh": Option("Speed, in km/h", "stations", hint="For a table without run times"),
    "set stop_seconds": Option("Time of a stop, in seconds", ""),
    "sheet": Option("Sheet of demand", "demand", "one", "Default: the first"),
    "lookup": Option("OMX lookup", "demand"),
    "hours": Option("Hours covered", "demand", hint="Default: as the table says"),
    "scale": Option("Multiply trips by", "demand"),
    "transpose": Option(
        "Origins", "demand", "one", values={"no": "Are the rows", "yes": "Are the columns"}
    ),
    "count-rows": Option("Each row is one trip", "demand", "switch"),
    "combine columns": Option("Each column is a period", "demand", "switch"),
    "service-hours": Option("Hours of service", "demand", hint="Such as 05:00-24:30"),
    "flat": Option("Spread long periods evenly", "demand", "switch"),
    "profile": Option("Profile", "demand", "file", "Times and weights that shape long periods"),
    "other-line": Option("Tables of other lines", "demand", "files"),
    "aliases": Option("Table of names", "demand", "file", "A name, and then its station"),
    "drop-unknown": Option("Leave out unknown stations", "demand", "switch"),
    "timezone": Option("Time zone", "demand", hint="For times in UTC, such as Europe/Berlin"),
    "decimal": Option("Decimal mark", "", "one", values={"point": "Point", "comma": "Comma"}),
    "encoding": Option("Encoding", "", hint="Such as cp1251"),
    "settings": Option("Settings", "", "file", "A TOML file, as Export writes"),
}
_OTHER_LABELS = {
    "gtfs": "The line",
    "stations": "The line",
    "demand": "The demand",
    "where": "Rows to read",
    "period": "Rows to read",
    "period-times": "Times",
    "column": "Column",
    "no-transpose": "Origins are the rows",
    **COMBINATIONS,
}
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]+)(?: ([a-z_]+)=)?")
# A field is labelled with its column or period, so the flag's own argument says too much.
_ARGUMENT = r"""(?:"([^"]*)"|([^\s,;)]*[^\s,;).]))"""
_OF_A_COLUMN = re.compile(
    rf"--(where|period-times|{'|'.join(COMBINATIONS)}) (?!and |or ){_ARGUMENT}"
)
_COMMAND = "turnback import "


def option_of(key: str) -> Option:
    flag, _, name = key.partition(" ")
    return OPTIONS.get(key) or {
        "gtfs": Option("Feed", "gtfs", "one"),
        "column": Option(f"Column for {name}", "", "one"),
        "period-times": Option(f"Times of {name}", "demand", hint="Such as 07:00-09:30"),
    }.get(flag, Option(name or flag, ""))


def flags_of(choices: Choices) -> Flags:
    flags: dict[str, Any] = {}
    for key, value in choices.items():
        flag, _, name = key.partition(" ")
        if not value:
            continue
        if flag == COMBINE:
            flags.setdefault("by-period" if value is True else value, []).append(name)
        elif name:
            text = ",".join(value) if isinstance(value, list) else value
            flags.setdefault(flag, []).append(f"{name}={text}")
        elif key == "transpose":
            flags["transpose" if value == "yes" else "no-transpose"] = True
        elif key != "flat":
            flags[key] = value
    return flags | ({"profile": "flat"} if choices.get("flat") else {})


def asked_in(lines: Iterable[str]) -> list[str]:
    """The keys of the options that these messages name."""
    keys: list[str] = []
    for flag, name in (
        each for line in lines if not offered_in(line) for each in _FLAG.findall(line)
    ):
        keys.append(f"{flag} {name}" if name and flag in ("column", "set") else flag)
        keys += {
            "profile": ["flat"],
            "no-transpose": ["transpose"],
            "column origin": ["column destination", "column trips"],
            "column trips": ["combine columns"],
        }.get(keys[-1], [])
    return list(dict.fromkeys(keys))


def labelled(line: str) -> str:
    """With the label of a field in place of each flag."""

    def label(match: re.Match[str]) -> str:
        flag, name = match.groups()
        if name and flag in ("column", "set"):
            return f"“{option_of(f'{flag} {name}').label}”: "
        text = OPTIONS[flag].label if flag in OPTIONS else _OTHER_LABELS.get(flag)
        return f"“{text}”{f' {name}=' if name else ''}" if text else match[0]

    def of_a_column(match: re.Match[str]) -> str:
        name, equals, value = (match[2] or match[3] or "").partition("=")
        if match[1] in COMBINATIONS:
            return f"“{COMBINATIONS[match[1]]}”"
        heading = name if match[1] == "where" else option_of(f"{match[1]} {name}").label
        return f"“{heading}”: {value}" if equals else match[0]

    return _FLAG.sub(label, _OF_A_COLUMN.sub(of_a_column, line)).replace(": HEADING", "")


def offered_in(line: str) -> Choices | None:
    """The choices of a command that the importer proposes, if the line is one."""
    if not line.strip().startswith(_COMMAND):
        return None
    words = shlex.split(line)[2:]
    pairs = [(flag[2:], value) for flag, value in zip(words[::2], words[1::2], strict=False)]
    ends = {"from": None, "to": None} | {key: v for key, v in pairs if key in ("from", "to")}
    return {"route": [value for key, value in pairs if key == "route"], **ends}


def choices_in(options: Mapping[str, Any]) -> Choices:
    """From a settings file, less its files: those are on whichever machine wrote it."""
    choices: Choices = {}
    for name, value in options.items():
        flag = name.replace("_", "-")
        values = [str(each) for each in (value if isinstance(value, list) else [value])]
        kind = OPTIONS[flag].kind if flag in OPTIONS else None
        if flag in COMBINATIONS:
            choices |= {f"{COMBINE} {each}": flag for each in values}
        elif flag in ("where", "column", "period-times"):
            pairs = (
                value.items()
                if isinstance(value, dict)
                else (v.partition("=")[::2] for v in values)
            )
            for key, each in pairs:
                texts = [*map(str, each)] if isinstance(each, list) else [str(each)]
                choices[f"{flag} {key}"] = texts if flag == "where" else texts[0]
        elif flag == "transpose":
            choices[flag] = "yes" if value else "no"
        elif (flag, value) == ("profile", "flat"):
            choices["flat"] = True
        elif flag == "period" or kind not in ("file", "files", None):
            choices[flag] = {"switch": bool(value), "several": values}.get(kind or "", str(value))
    return choices
