"""CalVer's next version, and what counts as a backport."""

from itertools import islice

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.semver_syntax import FINAL, PYTHON_LABELS, free_stage
from bot.schemes.base.values import Candidate, Release, Version
from bot.schemes.calver.format import SCHEMA_FORMATS, Format, read_format
from bot.schemes.calver.version import CalVer

_RELEASES_READ = 200


def format_of(history: History) -> Format:
    version_format = read_format(history.format or SCHEMA_FORMATS[0])
    assert version_format
    return version_format


def line_of(version: Version, version_format: Format) -> tuple[int, ...]:
    """Return the part of the sort key that a backport keeps: the date, and the counter if a patch follows it."""
    return version.key[: 4 if version_format.patch else 3]


def line_name(version: Version, version_format: Format) -> str:
    """Return the name of the version's line, as `--backport` takes it."""
    return version_format.stamp(*version.key[:3]) + (f".{CalVer.of(version).micro}" if version_format.patch else "")


def next_version(options: Options, context: VersionContext) -> Candidate | Finding:
    if options.backport is not None or options.hotfix:
        return _backport(options, context)
    history = context.history
    version_format, top = format_of(history), history.highest()
    ahead = context.check_future_date(top.tag, CalVer.of(top.version).begins) if top else None
    if ahead and ahead.severity == "error":
        return ahead
    window = version_format.window_of(CalVer.of(top.version).begins if top and ahead else context.today)
    last = history.highest(*window)
    reason = (
        f"It follows {code(last.tag.name)}." if last else f"It is the first release of {version_format.stamp(*window)}."
    )
    text = _text(window, _numbers(window, last, history), options.pre, history)
    if top and top.version.key[:3] > window:
        # A tag with a longer date, such as `2026.03` in a yearly project, sorts above every version of this window.
        # On a branch without that tag, the version would pass `check` as a backport, which nobody asked for.
        top_name = code(top.tag.name)
        message = f"{code(history.spell(text))} would be next, but it is not allowed. It sorts below {top_name}."
        return finding("order-regressed", message, f"Delete {top_name}, add it to `ignore`, or set `format`.")
    return Candidate(text, reason, ahead)


def _numbers(line: tuple[int, ...], last: Release | None, history: History) -> list[int]:
    """Return the next counter and patch.

    The patch goes up if `line` includes the counter, and otherwise the counter does.
    """
    version_format, rising = format_of(history), len(line) - 3
    numbers = [CalVer.of(last.version).micro, CalVer.of(last.version).patch] if last else [version_format.first, 0]
    taken = last is not None and last.version.key[-1] >= FINAL
    if version_format.counter == "BUILD" and not rising and (taken or not last):
        recent = islice(history.descending(), _RELEASES_READ)
        numbers, taken = [max((CalVer.of(each.version).micro for each in recent), default=0), 0], True
    while taken or (*line[:3], *numbers, FINAL) in history.deleted:
        numbers, taken = (
            [numbers[0], numbers[1] + 1] if rising else [max(numbers[0] + 1, version_format.second), 0],
            False,
        )
    return numbers


def _text(line: tuple[int, ...], numbers: list[int], label: str | None, history: History) -> str:
    version_format = format_of(history)
    stamp, counters = version_format.stamp(*line[:3]), version_format.numbers(*numbers)
    if label is None:
        return stamp + counters
    earlier = (
        CalVer.of(each.version) for each in islice(history.descending(), _RELEASES_READ) if each.version.prerelease
    )
    example, full_label = next(earlier, None), PYTHON_LABELS.get(label, label) if len(label) == 1 else label
    if example is None or example.python_separator is None or full_label not in ("alpha", "beta", "rc"):
        return f"{stamp}{counters}-{free_stage((*line[:3], *numbers), label, history)}"
    number = free_stage((*line[:3], *numbers), full_label, history).rpartition(".")[2]
    if not example.has_counter and not any(numbers):
        counters = ""
    return f"{stamp}{counters}{example.python_separator}{'rc' if full_label == 'rc' else full_label[0]}{number}"


def backport_obstacle(line: tuple[int, ...], context: VersionContext) -> str | None:
    """Why the commit cannot patch these releases, or None if it can."""
    base = context.history.highest(*line)
    if base is None:
        return "there is no such release"
    later = context.history.above((*line[:-1], line[-1] + 1))
    if contained := next((each for each in later if context.commit.contains(each.tag.commit)), None):
        return f"the commit already contains {code(contained.tag.name)}"
    return None if context.commit.contains(base.tag.commit) else f"the commit does not contain {code(base.tag.name)}"


def _backport(options: Options, context: VersionContext) -> Candidate | Finding:
    history, given = context.history, options.backport
    version_format = format_of(history)
    if given is not None and options.hotfix:
        raise InputError("Use `--hotfix` or `--backport`, not both. Each of them chooses the release to patch.")
    if given is None:
        fitting = (each for each in history.descending() if context.commit.contains(each.tag.commit))
    else:
        wanted = history.settings.version_text(given) or given
        fitting = (
            each
            for each in history.descending()
            if wanted in (line_name(each.version, version_format), each.version.text)
        )
    if (base := next(fitting, None)) is None:
        which = "that the commit contains" if given is None else f"called {code(given)}"
        return finding("no-version", f"There is no release {which}, so there is nothing to patch.")
    line = line_of(base.version, version_format)
    base = history.highest(*line) or base
    if obstacle := backport_obstacle(line, context):
        message = f"Cannot backport to {code(line_name(base.version, version_format))}: {obstacle}."
        return finding(
            "order-regressed", message, f"Create a branch from {code(base.tag.name)}, then add `--ref BRANCH`."
        )
    return Candidate(
        _text(line, _numbers(line, base, history), options.pre, history), f"It patches {code(base.tag.name)}."
    )
