"""What the files do not say: from --set, or a TOML file, or else the defaults."""

import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from turnback_service.files.importing.encodings import decoded
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.sizes import whole_file
from turnback_solver.service_api import SETTING_FIELDS, TRUTHS, Speller, number_faults, quoted

_TEXTS = ("name", "currency", "train.id")
_LISTS = ("turnbacks", "priority", "overtaking", "depots")
_GROUPS = tuple(dict.fromkeys(key.partition(".")[0] for key in SETTING_FIELDS))
_WHOLE, _SWITCHES = (
    {key for key, field in SETTING_FIELDS.items() if field.kind is kind} for kind in (int, bool)
)
_KEYS = (
    "name",
    "currency",
    *_LISTS,
    "stop_seconds",
    "speed_kmh",
    "turnback_seconds",
    "turnback_capacity",
    "terminus_capacity",
    *SETTING_FIELDS,
)


class Settings:
    """Checked values by dotted key, each with the place that it came from.

    The file may also hold the command's options. Those of `option_keys` go unchecked in `options`.
    """

    def __init__(
        self,
        path: Path | None,
        flags: Mapping[str, str],
        reading: Reading,
        option_keys: Collection[str] = (),
    ) -> None:
        self._values: dict[str, Any] = {}
        self._option_keys = option_keys
        self.options: dict[str, Any] = {}
        self.places: dict[str, str] = {}
        for name, entry in (_toml(path, reading) if path else {}).items():
            if (key := name.replace("-", "_")) in option_keys:
                self.options[key], self.places[key] = entry, f"{path}: {name}"
                continue
            for key, value in _flattened({name: entry}):
                self._set(key, value, f"{path}: {key}")
        for key, text in flags.items():
            self._set(key, _from_flag(key, text), f"--set {key}")

    def nested(self) -> dict[str, Any]:
        """As the TOML file has them."""
        plain = {key: value for key, value in self._values.items() if "." not in key}
        return plain | {name: group for name in _GROUPS if (group := self.group(name))}

    def update(self, values: Mapping[str, Any]) -> None:
        """Takes settings that are nested as in the TOML file."""
        for key, value in _flattened(values):
            self._set(key, value, key)

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def group(self, name: str) -> dict[str, Any]:
        keys = (key for key in self._values if key.startswith(f"{name}."))
        return {key.partition(".")[2]: self._values[key] for key in keys}

    def _set(self, key: str, value: Any, place: str) -> None:
        if key in self._option_keys:
            raise UnusableInputError(f"{place}: is an option; give --{key.replace('_', '-')}")
        if key not in _KEYS:
            hint = Speller([*_KEYS, *self._option_keys]).hint(key) or "; see docs/importing.md"
            raise UnusableInputError(f"{place}: is not a setting{hint}")
        if complaint := _complaint(key, value):
            raise UnusableInputError(f"{place}: {complaint}")
        self._values[key] = int(value) if key in _WHOLE else value
        self.places[key] = place


def _toml(path: Path, reading: Reading) -> dict[str, Any]:
    text = decoded(whole_file(path), path, reading)
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise UnusableInputError(
            f"{path}: is not valid TOML: {error}; write key = value, with a decimal point in "
            "numbers and straight quotation marks around text"
        ) from error


def _flattened(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        if isinstance(value, dict):
            yield from ((f"{key}.{inner}", member) for inner, member in value.items())
        else:
            yield key, value


def _from_flag(key: str, text: str) -> Any:
    if key in _TEXTS:
        return text
    if key in _LISTS:
        return [name.strip() for name in text.split(",") if name.strip()]
    if key in _SWITCHES:
        return TRUTHS.get(text.strip().lower(), text)
    try:
        return float(text)
    except ValueError:
        return text


def _complaint(key: str, value: Any) -> str | None:
    if key in _TEXTS:
        return None if isinstance(value, str) else "must be text in quotation marks"
    if key in _LISTS:
        is_list = isinstance(value, list) and all(type(each) in (str, int) for each in value)
        return None if is_list else 'must be a list of stations, such as ["Central", "Docks"]'
    if key in _SWITCHES:
        return None if isinstance(value, bool) else "must be true or false"
    if type(value) not in (int, float):
        return f"must be a number such as 12.5, not {quoted(str(value))}"
    faults = number_faults(key, value, least=1 if key == "speed_kmh" else 0, whole=key in _WHOLE)
    return next((fault.message for fault in faults), None)
