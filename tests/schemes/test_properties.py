"""What holds for any history."""

import calendar
from datetime import date, timedelta

import pytest
import semver
from hypothesis import given, settings
from hypothesis import strategies as st
from packaging.version import Version as PipVersion

from bot.model.commits import Change
from bot.model.options import Options
from bot.schemes.base.findings import first_error
from bot.schemes.base.values import CADENCES, Tag
from bot.schemes.registry import SCHEMES, new_history, scheme_for
from bot.versioning import judge
from bot.versioning.review import audit
from bot.versioning.validation import make_version_settings
from tests.support.lines import HEAD, TODAY, Commit, case, key


def joined(*parts):
    return st.tuples(*(st.sampled_from(part.split("|")) for part in parts)).map("".join)


STAGE = "|||-rc.1|-rc.10|-rc9|-beta|-rc.x|-0"
NAMES = {
    "scalver": joined(
        "|v",
        "0|1|1|2",
        ".2025|.2026|.202602|.202603|.20260301|.20260315|.20260318|.23|.12345|.999999",
        ".0|.1|.2",
        STAGE,
    ),
    "solover": joined("|v", "0|1|2|3", "|||-rc01|-rc9|-beta|+hotfix01|+hotfix99|+z|.1"),
    "code": joined("0|1|2", ".0|.1|.2|.xA|.fffffff", "||.aaaaaaa", STAGE),
    "calver": joined("2025|2026|2026.03|2026.02|2026.03.15|2026.03.18|2026-03-14", "||.1|.9|.10", STAGE),
    "semver": joined("|v", "0|1|1|2", ".0|.1|.2|.5", ".0|.1|.2|", STAGE + "|rc1|.post1"),
}
NAMES["scalver"] |= joined("1", ".2026|.202603|.23", "|.1|.01|.1.1", "|rc1|b2|.post1|.dev0")
NAMES["calver"] |= joined(
    "2026.3|26.3|26.1|2025.12|20260315|2026.1", "|.0|.1|.2|.15|.2.1", "||||rc1|a0|.post1|.rc2|-beta"
)
OPTIONS = {
    "major": st.sampled_from([None, None, True, False]),
    "cadence": st.sampled_from([None, None, *CADENCES]),
    "pre": st.sampled_from([None, None, "rc", "beta"]),
    "line": st.sampled_from([None, None, None, 0, 1, 2]),
    "backport": st.sampled_from([None, None, None, "2025", "202602"]),
    "promote": st.none(),
    "minor": st.sampled_from([None, None, None, True]),
    "patch": st.sampled_from([None, None, None, True]),
    "hotfix": st.sampled_from([None, True]),
}


def options_for(draw, scheme):
    options = Options(**{name: draw(OPTIONS[name]) for name in scheme.options})
    if options.backport:
        options = options._replace(major=None, cadence=None, hotfix=None)
    if scheme.title == "SemVer":  # it takes only one of the options that choose the part to raise
        options = options._replace(backport=options.backport and "1.1")
        for name in [name for name in ("backport", "hotfix", "major", "minor", "patch") if getattr(options, name)][1:]:
            options = options._replace(**{name: None})
    return options._replace(line=None if options.major else options.line, pre=None if options.hotfix else options.pre)


def any_context(draw, scheme):
    tags = draw(st.lists(NAMES[scheme], unique=True, max_size=8))
    return case(
        tags,
        deleted=draw(st.lists(NAMES[scheme], max_size=3)),
        contains=draw(st.none() | st.integers(0, 8).map(lambda end: tags[:end])),
        breaking=draw(st.sampled_from([None, Change("1234567", "feat!: x", True)])),
        scheme=scheme,
    )


def line_key_length(history, options):
    """Return how many parts of the sort key name the line that the next version must top. 0 is the whole history."""
    scheme = history.settings.scheme
    if scheme == "calver" and (options.backport or options.hotfix):
        return 4 if "PATCH" in history.format else 3
    if options.backport or scheme == "semver":  # a pre-release of a later MINOR may be on another branch
        return 2
    return 1 if scheme == "scalver" or options.hotfix else 0


@pytest.mark.parametrize("scheme", SCHEMES)
@given(data=st.data())
def test_check_accepts_what_next_returns_and_it_sorts_on_top(scheme, data):
    context = any_context(data.draw, scheme)
    history, options = context.history, options_for(data.draw, scheme_for(context.history.settings))
    proposal = judge.propose(options, context)
    if proposal.tag is None:
        assert first_error(proposal.findings)
        return
    assert first_error(judge.check(proposal.tag, context)) is None
    version = history.parse(proposal.tag, HEAD)
    assert version.identity not in history.deleted
    shared = line_key_length(history, options)
    assert all(each.version.key < version.key for each in history.descending(*version.key[:shared]))


@pytest.mark.parametrize("scheme", SCHEMES)
@given(data=st.data())
def test_a_project_that_follows_next_is_never_refused_and_audits_clean(scheme, data):
    """`next` vets its own answer, so this is what shows that it does not simply refuse."""
    formats = scheme_for(case(scheme=scheme).history.settings).formats
    settings = {"scheme": scheme, "format": data.draw(st.sampled_from(formats))} if formats else {"scheme": scheme}
    today, growing, tags = TODAY, case(**settings), []
    for number in range(1, 14):
        today += timedelta(data.draw(st.sampled_from([0, 0, 0, 1, 40, 400])))
        options = options_for(data.draw, scheme_for(growing.history.settings))._replace(
            line=None, backport=None, hotfix=None
        )
        options = options._replace(pre=options.pre and "rc", major=options.major or None)
        proposal = judge.propose(options, growing._replace(commit=Commit(f"{number:07x}f"), today=today))
        assert proposal.tag, proposal.reason
        tags.append(Tag(proposal.tag, f"{number:07x}f", number))
        growing.history.add(tags[-1])
    assert first_error(audit(growing.history.settings, tags, Commit, HEAD, today).findings) is None


@pytest.mark.parametrize("scheme", SCHEMES)
@given(data=st.data())
def test_the_versions_that_a_fix_names_pass(scheme, data):
    context, name = any_context(data.draw, scheme), data.draw(NAMES[scheme])
    error = first_error(judge.check(name, context))
    for offered in error.fix.split("`")[1::2] if error and error.fix else ():
        assert offered == "ignore" or first_error(judge.check(offered, context)) is None


@pytest.mark.parametrize("shape", scheme_for(case(scheme="calver").history.settings).formats)
@given(days=st.lists(st.sampled_from([0, 0, 0, 1, 20, 45]), min_size=6, max_size=6))
@settings(max_examples=30)
def test_a_calver_format_is_told_again_from_the_tags_that_it_gave(shape, days):
    """Three years of releases, so that every part of the date and each counter has moved."""
    today, growing, tags = date(2023, 2, 3), case(scheme="calver", format=shape), []
    for number, pause in enumerate([0, *days, 131, 0, 365, *days, 0, 365, 0], start=1):
        today += timedelta(pause)
        options = Options(hotfix=True if "PATCH" in shape and number % 4 == 0 else None)
        name = judge.propose(options, growing._replace(commit=Commit(f"{number:07x}f"), today=today)).tag
        tags.append(Tag(name, f"{number:07x}f", calendar.timegm(today.timetuple())))
        growing.history.add(tags[-1])
    assert new_history(make_version_settings({"scheme": "calver"}), tags).format == shape


PEP_440 = joined("2026.1|2026.2|2026.10", "||a1|b0|rc1|rc10|.dev1|.post0|.post10")


@given(PEP_440, PEP_440)
def test_pythons_spellings_sort_as_pip_sorts_them(one, other):
    for start, rules in (("", {"scheme": "calver", "format": "YYYY.N1"}), ("1.", {})):
        if not start or "dev" not in one + other:  # as SemVer, `dev` sorts after `beta`
            ours = key(start + one, **rules) < key(start + other, **rules)
            assert ours == (PipVersion(one) < PipVersion(other))


IDENTIFIERS = st.lists(
    st.sampled_from(["0", "1", "2", "10", "a", "A", "rc", "rc1", "rc10", "-", "1a"]), min_size=1, max_size=3
)
SUFFIX = st.tuples(*(st.just("") | IDENTIFIERS.map(lambda parts, sign=sign: sign + ".".join(parts)) for sign in "-+"))
SEMVERS = st.tuples(
    joined("1|1|2|10", ".2026|.2026|.202603|.20260315|.23|.999999", ".0|.0|.9|.10"), SUFFIX.map("".join)
).map("".join)


@given(st.lists(SEMVERS, min_size=2, max_size=12))
def test_order_agrees_with_the_semver_package(names):
    for one in names:
        for other in names:
            assert (key(one) > key(other)) - (key(one) < key(other)) == semver.Version.parse(one).compare(other)


@given(st.text("0123456789.-+a", max_size=14).map(lambda rest: "1." + rest) | SEMVERS)
def test_syntax_agrees_with_the_semver_package(text):
    assert (getattr(case().history.parse(text), "respelled", "") is None) == semver.Version.is_valid(text)


@pytest.mark.parametrize("scheme", SCHEMES)
@given(
    st.text()
    | st.text("0123456789.-+xv", max_size=200)
    | st.binary().map(lambda data: "1" + data.decode(errors="surrogateescape"))
)
def test_any_text_gets_a_verdict_that_can_be_printed(scheme, text):
    findings = judge.check(text, case(["1.2025.0", "2025.01"], scheme=scheme))
    assert all(b"\n" not in each.message.encode() for each in findings)
    assert sum(each.severity == "error" for each in findings) <= 1
