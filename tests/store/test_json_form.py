import json
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from bot.schemes.base.findings import Finding, finding
from bot.store import payloads
from bot.store.json_form import from_json, to_json
from bot.store.tables import outbox
from tests.support.marks import on_both
from tests.support.world import CHANNEL

SHRINK = finding("date-shrink", "It sorts low.", "Tag another.", "v1.2026.0")


def test_findings_are_stored_by_name_and_read_in_any_order():
    stored = to_json(payloads.TagNotice("added", "v1.2026.0", "abc", [SHRINK]))
    assert stored["findings"][0]["code"] == "date-shrink"
    stored["findings"][0] = dict(reversed(stored["findings"][0].items()))
    assert from_json(payloads.TagNotice, stored).findings == [SHRINK]


def test_the_released_positions_are_still_read():
    assert from_json(Finding, ["v1.2026.0", "date-shrink", "error", "It sorts low.", "Tag another."]) == SHRINK


def test_a_field_can_be_added_and_an_unknown_one_is_passed_over():
    @dataclass(frozen=True)
    class LaterOutage(payloads.Outage):
        causes: list[Finding] = field(default_factory=list)

    assert from_json(LaterOutage, to_json(payloads.Outage("down"))) == LaterOutage("down", [])
    assert from_json(payloads.Outage, to_json(LaterOutage("down", [SHRINK]))) == payloads.Outage("down")


class Colour(StrEnum):
    RED = "red"


class Label(NamedTuple):
    colour: Colour
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Parcel:
    label: Label | None
    earlier: tuple[Label, ...] = ()


def test_a_dataclass_can_nest_named_tuples_enums_and_tuples():
    parcel = Parcel(Label(Colour.RED, ("a", "b")), (Label(Colour.RED),))
    stored = json.loads(json.dumps(to_json(parcel)))
    assert stored["label"] == {"colour": "red", "words": ["a", "b"]}
    read = from_json(Parcel, stored)
    assert read == parcel
    assert read.label.colour is Colour.RED


def test_an_unknown_field_of_a_named_tuple_is_ignored():
    assert from_json(Label, {"colour": "red", "size": 3}) == Label(Colour.RED)


@on_both
async def test_a_damaged_entry_holds_up_no_other(world):
    await world.start("v1.2025.0")
    row = {"lane": CHANNEL, "project": "api", "state": "pending", "attempts": 0, "not_before": 0, "blocked": False}
    rows = [{**row, "created_at": 0, "kind": kind, "payload": {"tag": 1}} for kind in ("tag", "unheard of")]
    await world.bot.db.write(lambda connection: connection.execute(outbox.insert(), rows))
    await world.push_tag("v1.2025.1")
    await world.hears("is out")
    assert await world.metric("scalver_outbox_undeliverable") == 2
