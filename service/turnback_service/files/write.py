"""Messages as JSON, with the contract's field names."""

from google.protobuf import json_format
from google.protobuf.message import Message


def json_text(message: Message, *, ascii_only: bool = False) -> str:
    text = json_format.MessageToJson(
        message,
        preserving_proto_field_name=True,
        always_print_fields_with_no_presence=True,
        ensure_ascii=ascii_only,
    )
    return text + "\n"
