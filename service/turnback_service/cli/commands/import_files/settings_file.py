"""The options of `turnback import` in its settings file, with paths relative to that file."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args, get_type_hints

import tomli_w
import typer

from turnback_service.files.importing.demand.counts import FLAT
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.settings import Settings

# These say where settings come from and go to.
_NOT_IN_FILE = ("settings", "overrides", "save_settings")
# A draft is never overwritten, so a second import would fail on it.
_NOT_SAVED = (*_NOT_IN_FILE, "draft_aliases")


def option_keys(context: typer.Context) -> dict[str, Any]:
    """The command's options, each under its flag written as a setting: `mean_over`."""
    return {
        each.opts[0].removeprefix("--").replace("-", "_"): each
        for each in context.command.params
        if each.name not in _NOT_IN_FILE
    }


def completed(flags: Any, settings: Settings, folder: Path, context: typer.Context) -> Any:
    """With the file's value for each option that the command line leaves out."""
    values = {}
    for key, option in option_keys(context).items():
        if key in settings.options and getattr(flags, option.name, True) is None:
            try:
                value = _converted(settings.options[key], option, context)
            except typer.BadParameter as error:
                raise UnusableInputError(f"{settings.places[key]}: {error.message}") from error
            if _is_path(flags, option.name, value):
                value = [folder / each for each in value] if option.multiple else folder / value
            values[option.name] = value
    return replace(flags, **values)


def save(path: Path, groups: list[Any], settings: Settings, context: typer.Context) -> None:
    keys = {option.name: key for key, option in option_keys(context).items()}
    document: dict[str, Any] = {}
    for flags in groups:
        for name, value in vars(flags).items():
            if value is not None and name not in _NOT_SAVED:
                folder = path.parent if _is_path(flags, name, value) else None
                document[keys[name]] = _written(value, folder)
    try:
        path.write_text(tomli_w.dumps(document | settings.nested()), encoding="utf-8")
    except OSError as error:
        raise UnusableInputError(f"--save-settings: {path}: {error.strerror}") from error


def _converted(value: Any, option: Any, context: typer.Context) -> Any:
    """As if it had been typed after the flag. A table stands for entries NAME=VALUE."""
    if option.is_flag:
        if not isinstance(value, bool):
            raise typer.BadParameter("must be true or false")
        return value if value or option.secondary_opts else None
    if isinstance(value, Mapping):
        value = [f"{key}={','.join(map(str, _listed(each)))}" for key, each in value.items()]
    if isinstance(value, list) and not option.multiple:
        raise typer.BadParameter("takes one value, not several")
    if not option.multiple:
        return option.process_value(context, str(value))
    return list(option.process_value(context, list(map(str, _listed(value))))) or None


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_path(flags: Any, name: str, value: Any) -> bool:
    kind = get_args(get_type_hints(type(flags))[name])[0]
    is_flat = name == "profile" and str(value) == FLAT
    return bool(value) and kind in (Path, list[Path]) and not is_flat


def _written(value: Any, folder: Path | None) -> Any:
    if isinstance(value, list):
        return [_written(each, folder) for each in value]
    if folder:
        return Path(os.path.relpath(value, folder.resolve())).as_posix()
    if isinstance(value, Path):
        return str(value)
    return value.date() if isinstance(value, datetime.datetime) else value
