"""The importer's messages name the command's flags. Here they name `build_problem`'s keywords."""

import re

_QUOTED = r'"(?:[^"\\]|\\.)*"'
# Quoted text is the user's own. It is matched first, so that no flag is found inside it.
_FLAG = re.compile(
    rf"{_QUOTED}|--column (?P<ours>\w+)=(?P<theirs>{_QUOTED}|\w+)|--set (?P<setting>\w+)"
    rf"|--(?P<table>where|period-times) (?P<entry>{_QUOTED}|[\w:./-]+=[\w=:./-]*\w)"
    rf"|--(?P<combining>mean-over|sum-over|by-period) (?P<column>{_QUOTED}|[\w.-]+(?= \(| if |,|$))"
    r"|--(?P<named>distances|times|encoding|timezone|profile) "
    r"(?P<value>cumulative|section|cp1251|Europe/Berlin|UTC|flat|FILE)\b|--hours (?P<hours>\d+)"
    r"|(?<![\w-])(?P<flag>--decimal point or comma|--[a-z-]+)"
)
_SAME_NAME = (
    *("aliases", "decimal", "demand", "distances", "encoding", "hours", "lookup", "period"),
    *("run-times", "sheet", "stations-sheet", "scale", "draft-aliases"),
    *("times", "timezone", "profile", "service-hours"),
    *("where", "mean-over", "sum-over", "by-period", "period-times"),
)
_KEYWORDS = {f"--{flag}": f"{flag.replace('-', '_')}=" for flag in _SAME_NAME} | {
    "--column": "columns",
    "--count-rows": "count_rows=True",
    "--decimal point or comma": 'decimal="point" or "comma"',
    "--drop-unknown": "drop_unknown=True",
    "--gtfs": "`turnback import --gtfs`",
    "--network": "`turnback import --network`",
    "--no-transpose": "transpose=False",
    "--other-line": "other_lines=",
    "--transpose": "transpose=True",
}


def in_keywords(message: str) -> str:
    return _FLAG.sub(_keyword, message)


def _keyword(match: re.Match[str]) -> str:
    if ours := match["ours"]:
        return f'columns={{"{ours}": "{_unquoted(match["theirs"])}"}}'
    if table := match["table"]:
        key, _, value = _unquoted(match["entry"]).partition("=")
        return f'{table.replace("-", "_")}={{"{key}": "{value}"}}'
    if combining := match["combining"]:
        return f'{combining.replace("-", "_")}="{_unquoted(match["column"])}"'
    if name := match["named"]:
        return f'{name}="{match["value"]}"'
    if hours := match["hours"]:
        return f"hours={hours}"
    return match["setting"] or _KEYWORDS.get(match[0], match[0])


def _unquoted(text: str) -> str:
    return text.removeprefix('"').removesuffix('"')
