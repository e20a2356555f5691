"""Commands as people really type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.basics.errors import InputError
from bot.model.options import Options
from bot.versioning.spelling import tag_name
from handlers.slack.parser import Command, parse
from tests.support.lines import case

PROJECTS = ["api", "web"]
CHECK = Command("check", argument="v1.2026.0")
RC = Command("next", options=Options(pre="rc"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", Command("help")),
        ("next --help", Command("help", argument="next")),
        ("help changes", Command("help", argument="notes")),
        ("release main", Command("release", ref="main")),
        ("hotfix web release/1", Command("hotfix", "web", ref="release/1")),
        ('rollback to v1.2026.0 "500s on /pay"', Command("rollback", argument="v1.2026.0", quoted="500s on /pay")),
        ("  NEXT   Api ", Command("next", "api")),
        ("api next", Command("next", "api")),
        ("next?", Command("next")),
        ("release api major monthly", Command("release", "api", options=Options(major=True, cadence="monthly"))),
        (
            "next --no-major --cadence DAILY line=2",
            Command("next", options=Options(major=False, cadence="daily", line=2)),
        ),
        ("next branch Release/1", Command("next", ref="Release/1")),
        ("eol v1.x", Command("eol", argument="1")),
        ("eol --line 2", Command("eol", argument="2")),
        *(
            (f"next {text}", RC)
            for text in ("--pre rc", "—pre rc", "–pre “rc”", "pre\u00a0rc", "--pre=‘rc’", "`--pre rc`")
        ),
        *((f"check {mark}v1.2026.0{mark}", CHECK) for mark in ("`", "*", "_", "~", '"', "```", "\u200b")),
        ("check v1.2026.0.", CHECK),
        ("check <http://v1.2026.0|v1.2026.0>", CHECK),
        ("check <tel:1.2026.0|1.2026.0>", CHECK._replace(argument="1.2026.0")),
        ("check <https://github.com/acme/api/releases/tag/v1.2026.0|the tag>", CHECK),
        ("check *<https://gitlab.com/a/b/c/-/tags/v1.2026.0>*", CHECK),
        ("check https://codeberg.org/acme/api/src/tag/v1.2026.0", CHECK),
        ("check https://bitbucket.org/acme/api/src/v1.2026.0/", CHECK),
        ("check https://git.example/projects/A/repos/api/browse?x=1&amp;at=refs%2Ftags%2Fv1.2026.0", CHECK),
        ("check https://github.com/acme/src/releases/tag/v1.2026.0", CHECK),
        ("check https://github.com/acme/api/tree/web%2Fv1.2026.0%2Bb", CHECK._replace(argument="web/v1.2026.0+b")),
    ],
)
def test_what_was_meant(text, expected):
    assert parse(text, PROJECTS) == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("relase", "Did you mean `/scalver release`?"),
        ("rollout", "`/scalver help`"),
        ("zzz", "`/scalver help`"),
        ("next majr", "Did you mean `major`?"),
        ("release apo", "Did you mean `api`?"),
        ("next --pre", "as in `pre rc`"),
        ("next line one", "as in `line 1`"),
        ("next daily yearly", "contradicts"),
        ("history major", "does not take `major`"),
        ("check", "needs a tag"),
        ("eol soon", "Unknown project or option `soon`"),
        ("release v1.2026.0 major", "not both"),
    ],
)
def test_what_to_type_instead(text, advice):
    with pytest.raises(InputError) as refusal:
        parse(text, PROJECTS, PROJECTS)
    assert advice in str(refusal.value)


@pytest.mark.parametrize(
    ("typed", "tags", "prefix", "expected"),
    [
        ("1.2026.1", ["v1.2026.0"], None, "v1.2026.1"),
        ("v1.2026.1", ["1.2026.0"], None, "1.2026.1"),
        ("Vv1.2026.1", [], "v", "v1.2026.1"),
        ("1.2026.1", [], "api/v", "api/v1.2026.1"),
        ("api/1.2026.1", [], "api/v", "api/v1.2026.1"),
        ("mini@v1.2026.1", [], "mini@", "mini@1.2026.1"),
        ("1.2025.0", ["1.2025.0", "v1.2026.0"], None, "1.2025.0"),
        ("web/v1.2026.1", [], "api/v", "web/v1.2026.1"),
    ],
)
def test_a_missing_or_extra_v(typed, tags, prefix, expected):
    assert tag_name(typed, case(tags, **({} if prefix is None else {"prefix": prefix})).history) == expected


WORDS = st.sampled_from(
    ["next", "release", "check", "eol", "api", "--pre", "ref", "line", "major", "no-major", "daily", "1", "v1", "<a|b>"]
)


@given(
    st.text()
    | st.lists(WORDS | st.text(max_size=6)).map(" ".join)
    | st.binary().map(lambda data: data.decode(errors="surrogateescape"))
)
def test_any_text_gives_a_command_or_a_printable_refusal(text):
    try:
        assert parse(text, PROJECTS).text().encode()
    except InputError as refusal:
        assert str(refusal).encode()


@given(st.lists(WORDS, max_size=4))
def test_a_command_survives_being_written_on_a_button(typed):
    try:
        command = parse(" ".join(["release", "api", *typed]), PROJECTS)
    except InputError:
        return
    assert parse(command.text(), PROJECTS) == command


def test_minor_is_an_option_only_where_the_scheme_has_it():
    assert parse("next minor", ["api"]).options.minor
    with pytest.raises(InputError, match="Leave out `minor`"):
        parse("next minor", ["api"], offered=lambda project: ["major"])
