"""The releases over time as an SVG picture, with a lane for each line."""

from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from html import escape
from itertools import cycle

from bot.basics.text import count
from bot.schemes.base.findings import problems
from bot.schemes.base.values import Version
from bot.versioning.review import Review, Verdict

WIDTH, LEFT, RIGHT, TOP, LANE = 1080, 130, 30, 28, 76
DAY = 86400
Lane = list[tuple[Verdict, Version | None]]


def day_of(time: float) -> date:
    return datetime.fromtimestamp(time, UTC).date()


def timeline(review: Review) -> str:
    dated = [verdict for verdict in review.verdicts if verdict.tag.created]
    if not dated:
        return "<p>No releases yet.</p>"
    first, last = dated[0].tag.created - DAY, dated[-1].tag.created + DAY

    def x_of(time: float) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * (time - first) / (last - first), 1)

    versions = {tag.name: version for tag, version in review.history.descending()}
    lanes: dict[str, Lane] = {_lane_name(version): [] for version in [*versions.values(), None]}
    for verdict in dated:
        version = versions.get(verdict.tag.name)
        lanes[_lane_name(version)].append((verdict, version))
    lanes = {name: lane for name, lane in lanes.items() if lane}

    height = TOP + LANE * len(lanes)
    shapes = [
        f'<line class="grid" x1="{x_of(time)}" x2="{x_of(time)}" y1="{TOP - 6}" y2="{height}"/>'
        f'<text class="tick" x="{x_of(time)}" y="{TOP - 12}">{label}</text>'
        for time, label in _ticks(first, last)
    ]
    for index, (name, lane) in enumerate(lanes.items()):
        shapes += _lane(name, lane, x_of, TOP + LANE * index + LANE // 2)
    return f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="Releases over time">{"".join(shapes)}</svg>'


def _lane_name(version: Version | None) -> str:
    if version is None:
        return "Not versions"
    return "Releases" if version.line is None else f"v{version.line}"


def _ticks(first: int, last: int) -> list[tuple[int, str]]:
    """At most a dozen years, months or days, whichever suits the span."""
    midnights = range(first - first % DAY + DAY, last, DAY)
    ticks: list[tuple[int, str]] = []
    for ending, pattern in (("-01-01", "%Y"), ("-01", "%b %Y"), ("", "%Y-%m-%d")):
        if len(ticks) < 3:
            ticks = [(time, f"{day_of(time):{pattern}}") for time in midnights if str(day_of(time)).endswith(ending)]
    return ticks[:: len(ticks) // 12 + 1]


def _lane(name: str, lane: Lane, x_of: Callable[[float], float], y: int) -> Iterator[str]:
    yield f'<text class="lane" x="0" y="{y}">{name}</text>'
    yield f'<text class="count" x="0" y="{y + 17}">{count(len(lane), "tag")}</text>'
    yield f'<line class="rail" x1="{LEFT}" x2="{WIDTH - RIGHT}" y1="{y}" y2="{y}"/>'
    label_heights = cycle((y - 20, y + 30))  # above and below by turns, so that labels keep apart
    cadence, marks = "", []
    for (_, tag, findings), version in lane:
        x, bad = x_of(tag.created), problems(findings)
        title = escape(" · ".join([tag.name, str(day_of(tag.created)), *(each.code for each in bad)]))
        off_cadence = any(each.code in ("date-shrink", "backport") for each in findings)
        if version and version.cadence not in ("", cadence) and not off_cadence:
            cadence = version.cadence
            yield _cadence_label(cadence, x, y, next(label_heights))
        if bad:
            marks.append(f'<path class="{bad[0].severity}" d="M{x} {y - 8}l8 8-8 8-8-8z"><title>{title}</title></path>')
        else:
            kind = "legacy" if version is None else "pre" if version.prerelease else version.kind
            yield f'<circle class="{kind}" cx="{x}" cy="{y}" r="4"><title>{title}</title></circle>'
    yield from marks  # last, so that no dot covers one


def _cadence_label(cadence: str, x: float, y: int, label_y: int) -> str:
    anchor, gap = ("end", -4) if x > WIDTH - 90 else ("start", 4)
    return (
        f'<line class="change" x1="{x}" x2="{x}" y1="{y}" y2="{label_y - 4}"/>'
        f'<text class="cadence" text-anchor="{anchor}" x="{x + gap}" y="{label_y}">{cadence}</text>'
    )
