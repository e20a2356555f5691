"""Records as JSON objects, so that a field can be added without misreading the rows that lack it."""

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
_POSITIONS: dict[type, tuple[str, ...]] = {
    Actor: ("id", "name"),
    Change: ("commit", "subject", "breaking"),
    Finding: ("tag", "code", "severity", "message", "fix"),
}


def to_json(value: Any) -> Any:
    if _is_record(value):
        return {name: to_json(getattr(value, name)) for name in _fields(value.__class__)}
    return [to_json(item) for item in value] if isinstance(value, list | tuple) else value


def from_json(shape: type[T], stored: Any) -> T:
    """A field that is not stored takes its default, and one that is not known is passed over."""
    value: T = _read(shape, stored)
    return value


def _read(shape: Any, stored: Any) -> Any:
    if stored is None:
        return None
    if get_origin(shape) is list:
        return [_read(get_args(shape)[0], item) for item in stored]
    if get_origin(shape) is tuple:
        return tuple(_read(get_args(shape)[0], item) for item in stored)
    if get_origin(shape) in (UnionType, Union):  # always `X | None`
        return _read(get_args(shape)[0], stored)
    if isinstance(shape, EnumType):
        return shape(stored)
    if not _is_record(shape):
        return stored
    named = dict(zip(_POSITIONS[shape], stored, strict=True)) if isinstance(stored, list) else stored
    return shape(**{name: _read(inner, named[name]) for name, inner in _fields(shape).items() if name in named})


def _is_record(shape: object) -> bool:
    return is_dataclass(shape) or hasattr(shape, "_fields")


@cache
def _fields(shape: Any) -> dict[str, Any]:
    return get_type_hints(shape)


class Records(TypeDecorator[Any]):
    """A JSON column that holds one shape, such as `list[Actor]`."""

    impl = JSON
    cache_ok = True

    def __init__(self, shape: object) -> None:
        super().__init__(none_as_null=True)
        self.shape = shape

    def process_bind_param(self, value: Any, dialect: Dialect) -> Any:
        return to_json(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> Any:
        return _read(self.shape, value)
