"""Converting records (dataclasses and NamedTuples) to and from the JSON that the database holds.

A record is stored as an object, so that fields can be added later. msgspec and pydantic do not fit: both write a
NamedTuple as an array, msgspec cannot read one from an object, and pydantic refuses one with an unknown field.
"""

from dataclasses import is_dataclass
from enum import EnumType
from functools import cache
from types import UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from sqlalchemy import JSON, Dialect, TypeDecorator

from bot.model.actor import Actor
from bot.model.commits import Change
from bot.schemes.base.findings import Finding

T = TypeVar("T")
# Format 0001 stored these as arrays, in this order.
_FORMAT_0001_FIELDS: dict[type, tuple[str, ...]] = {
    Actor: ("id", "name"),
    Change: ("commit", "subject", "breaking"),
    Finding: ("tag", "code", "severity", "message", "fix"),
}


def to_json(value: Any) -> Any:
    """Return the value with each record as a dict and each other tuple as a list."""
    if _is_record(value):
        return {name: to_json(getattr(value, name)) for name in _field_types(value.__class__)}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    return value


def from_json(shape: type[T], stored: Any) -> T:
    """Build a value of the type `shape` from what `to_json` returned.

    A missing field takes its default, and an unknown field is ignored. The type may be made of records, enums,
    `list[X]`, `tuple[X, ...]`, `X | None` and JSON's own types.
    """
    value: T = _read(shape, stored)
    return value


def _read(shape: Any, stored: Any) -> Any:
    if stored is None:
        return None
    origin = get_origin(shape)
    if origin in (list, tuple):
        item_shape = get_args(shape)[0]
        return origin(_read(item_shape, item) for item in stored)
    if origin in (UnionType, Union):
        shape_without_none = get_args(shape)[0]
        return _read(shape_without_none, stored)
    if isinstance(shape, EnumType):
        return shape(stored)
    if _is_record(shape):
        return _read_record(shape, stored)
    return stored


def _read_record(shape: Any, stored: Any) -> Any:
    if isinstance(stored, list):
        stored = dict(zip(_FORMAT_0001_FIELDS[shape], stored, strict=True))
    fields = {name: _read(hint, stored[name]) for name, hint in _field_types(shape).items() if name in stored}
    return shape(**fields)


def _is_record(shape: object) -> bool:
    return is_dataclass(shape) or hasattr(shape, "_fields")


@cache
def _field_types(shape: Any) -> dict[str, Any]:
    return get_type_hints(shape)


class Records(TypeDecorator[Any]):
    """A JSON column that holds values of one type, such as `list[Actor]`."""

    impl = JSON
    cache_ok = True

    def __init__(self, shape: object) -> None:
        super().__init__(none_as_null=True)
        self.shape = shape

    def process_bind_param(self, value: Any, dialect: Dialect) -> Any:
        return to_json(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> Any:
        return _read(self.shape, value)
