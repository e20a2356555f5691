"""ScalVer's next version: the line, then the cadence, DATE, PATCH and pre-release."""

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.semver_syntax import next_in_window
from bot.schemes.base.values import CADENCES, Candidate
from bot.schemes.scalver.check import backport_obstacle
from bot.schemes.scalver.version import DIGITS, ScalVer, first_day, is_date, stamp_of


def next_version(options: Options, context: VersionContext) -> Candidate | Finding:
    if options.major and options.line is not None:
        raise InputError("Use `--major` to start a new MAJOR or `--line` to stay on one, not both.")
    if options.backport is not None:
        return _backport(options.backport, options, context)

    history = context.history
    top = history.highest()
    top_line = ScalVer.of(top.version).major if top else 0
    line = options.line if options.line is not None else _current_line(top_line, context)
    stays = options.line is not None or options.major is False

    why = "A new MAJOR was requested." if options.major else None
    if not why and not stays and line > 0:
        why = context.breaking_reason(line)
    if why:
        line = top_line if top and _only_prereleases(top_line, history) else top_line + 1
    if obstacle := _obstacle(line, options, context):
        if stays:
            return obstacle
        line, why = top_line + 1, f"{obstacle.message} This release must start a new MAJOR."
    result = _on_line(line, options, context)
    if why and isinstance(result, Candidate):
        return result._replace(reason=f"{why} {result.reason}")
    return result


def _current_line(top_line: int, context: VersionContext) -> int:
    """The top line, unless it is a preview being made on another branch."""
    history = context.history
    if not _only_prereleases(top_line, history):
        return top_line
    below = next(
        (ScalVer.of(each.version).major for each in history.descending() if ScalVer.of(each.version).major < top_line),
        None,
    )
    if below is None or any(context.commit.contains(each.tag.commit) for each in history.descending(top_line)):
        return top_line
    return below


def _only_prereleases(line: int, history: History) -> bool:
    return all(each.version.prerelease for each in history.descending(line))


def _obstacle(line: int, options: Options, context: VersionContext) -> Finding | None:
    """Return the error that prevents a release on this line, if any."""
    history = context.history
    if marker := history.highest(line, kind="eol"):
        return finding("line-frozen", f"{code(marker.tag.name)} marks v{line} as end of life.")
    newest = history.highest(line, kind="release")
    if newest and options.cadence and DIGITS[options.cadence] < DIGITS[newest.version.cadence]:
        cadence = newest.version.cadence
        return finding(
            "date-shrink", f"v{line} uses {cadence} versions, and a {options.cadence} version would sort below them."
        )
    if legacy := history.highest(line, kind="legacy"):
        stamp = max(
            stamp_of(context.today, _cadence(line, options, history)), ScalVer.of(newest.version).date if newest else 0
        )
        if ScalVer.of(legacy.version).date > stamp:
            message = f"{code(legacy.tag.name)} has no valid DATE, and sorts above {code(stamp)}."
            return finding("minor-overflow", f"{message} If it is a typo, delete it or add it to `ignore`.")
    return None


def _cadence(line: int, options: Options, history: History) -> str:
    newest = history.highest(line, kind="release")
    candidates = (newest.version.cadence if newest else "yearly", history.settings.cadence or "yearly")
    return options.cadence or max(candidates, key=CADENCES.index)


def _on_line(line: int, options: Options, context: VersionContext) -> Candidate | Finding:
    history, today = context.history, context.today
    cadence = _cadence(line, options, history)
    newest = history.highest(line, kind="release")
    if newest is None:
        text = _in_window(line, stamp_of(today, cadence), options.pre, history)
        return Candidate(text, f"It is the first {cadence} release of v{line}.")

    name, begins = code(newest.tag.name), first_day(ScalVer.of(newest.version).date)
    caveat = context.check_future_date(newest.tag, begins, "add it to `ignore`, or start a new MAJOR with `--major`")
    if caveat and caveat.severity == "error":
        return caveat
    stamp = stamp_of(max(today, begins), cadence)
    if cadence != newest.version.cadence:
        reason = f"v{line} changes to {cadence} versions after {name}."
    elif stamp != ScalVer.of(newest.version).date:
        reason = f"v{line} uses {cadence} versions. This is the first release of {_period_name(stamp, cadence)}."
    elif newest.version.prerelease and options.pre:
        reason = f"It is the next pre-release after {name}."
    elif newest.version.prerelease:
        same_code = newest.tag.commit == context.commit.sha
        reason = f"It is the final version of {name}." if same_code else f"It is the final release after {name}."
    else:
        reason = f"v{line} uses {cadence} versions. This is the next patch after {name}."
    return Candidate(_in_window(line, stamp, options.pre, history), reason, caveat)


def _period_name(stamp: int, cadence: str) -> str:
    """Return a DATE in words: `2026`, `December 2026` or `20 December`."""
    day = first_day(stamp)
    return {"yearly": f"{day.year}", "monthly": f"{day:%B %Y}", "daily": f"{day.day} {day:%B}"}[cadence]


def _in_window(line: int, stamp: int, label: str | None, history: History) -> str:
    patch, suffix = next_in_window((line, stamp), label, history)
    return f"{line}.{stamp}.{patch}{suffix}"


def _backport(given: str, options: Options, context: VersionContext) -> Candidate | Finding:
    if options.major or options.cadence:
        raise InputError("A backport keeps its MAJOR and DATE, so you cannot add `--major` or `--cadence`.")
    digits = given.replace("-", "")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 8 and is_date(stamp := int(digits))):
        raise InputError(f"`--backport` takes a DATE such as `202601`, not {code(given)}.")
    history = context.history
    releases = history.descending() if options.line is None else history.descending(options.line)
    lines = dict.fromkeys(ScalVer.of(each.version).major for each in releases if ScalVer.of(each.version).date == stamp)
    if not lines:
        return finding("no-version", f"No release is dated {code(stamp)}, so there is nothing to patch.")
    refusals = []
    for line in lines:
        obstacle = backport_obstacle(line, stamp, context)
        base, newest = history.highest(line, stamp), history.highest(line, kind="release")
        assert base and newest
        if obstacle is None:
            text = _in_window(line, stamp, options.pre, history)
            return Candidate(text, f"It is the next patch after {code(base.tag.name)}.")
        shrinks = DIGITS[base.version.cadence] < DIGITS[newest.version.cadence]
        refusals.append(
            finding(
                "date-shrink" if shrinks else "date-regressed",
                f"Cannot backport to {code(stamp)}: {obstacle}.",
                f"Create a branch from {code(base.tag.name)}, then add `--ref BRANCH`.",
            )
        )
    return refusals[0]
