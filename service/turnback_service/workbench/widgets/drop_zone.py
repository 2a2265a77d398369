"""A place to drop files, or to click for them."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractContextManager
from pathlib import Path

from nicegui import events, ui

from turnback_service.workbench.widgets.parts import box, fault_label, messages_of, text
from turnback_service.workbench.work.uploads import MAX_UPLOAD_BYTES, plain_name
from turnback_solver import InvalidInputError

_PROGRESS = """
    <q-linear-progress v-if="props.isUploading"
      :value="parseFloat(props.uploadProgressLabel) / 100" />"""
_PICK = "(event) => event.currentTarget.querySelector('input').click()"


def drop_zone(
    title: str,
    remark: str,
    scratch: Callable[[], AbstractContextManager[str]],
    take: Callable[[list[Path]], Awaitable[None]],
    *,
    filled: bool = False,
    several: bool = False,
) -> None:
    """The files last as long as `take` does. Its `InvalidInputError` is shown underneath."""

    async def receive(event: events.MultiUploadEventArguments) -> None:
        upload.reset()
        fault.text = ""
        with scratch() as folder:
            paths = [Path(folder, plain_name(each.name)) for each in event.files]
            for file, path in zip(event.files, paths, strict=True):
                await file.save(path)
            try:
                await take(paths)
            except InvalidInputError as error:
                fault.text = messages_of(error, with_places=True).replace(f"{folder}/", "")

    limit = (
        f"{'Files' if several else 'One file'} of up to {MAX_UPLOAD_BYTES // 2**20} MiB, please."
    )
    with ui.element().classes("stack wide"):
        upload: ui.upload = ui.upload(
            multiple=several,
            auto_upload=True,
            max_total_size=MAX_UPLOAD_BYTES,
            on_multi_upload=receive,
            on_rejected=lambda: fault.set_text(limit),
        )
        upload.classes("drop filled" if filled else "drop").add_slot("list", _PROGRESS)
        with (
            upload.add_slot("header"),
            box("drop-target").props("tabindex=0 role=button") as target,
        ):
            target.on("keydown.enter", js_handler=_PICK)
            ui.element("q-uploader-add-trigger")
            ui.icon("task_alt" if filled else "upload_file")
            with box("grow"):
                text(title, "text-bold")
                text(remark, "note")
        upload.props["data-title"] = title
        upload.on("failed", lambda: (upload.reset(), fault.set_text("The upload failed.")), [])
        fault: ui.label = fault_label()
