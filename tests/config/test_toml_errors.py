"""Mistakes in TOML, and bytes that are not UTF-8."""

import pytest

from bot.basics.errors import InputError
from bot.basics.toml import parse_toml


@pytest.mark.parametrize("ending", ["", "\n", "\nlast = 1\n"])
@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("watch_only = True", "`true` or `false`, in lower case"),
        ("announce = no  # quiet", "`true` or `false`, in lower case"),
        ("branch = None", "Remove the line"),
        ("channel = #releases", "needs double quotes"),
        ("name = api", "Put text in double quotes"),
        ("listen = 127.0.0.1:8080", "Put text in double quotes"),
        ("poll_seconds = 30s", "takes no unit"),
        ("expire_hours = 1,5", "without commas"),
        ("approvers = [U01, U02]", "Write a list as"),
        ('approvers = "U01", "U02"', "Write a list as"),
        ('approvers = ["U01" "U02"]', "Write a list as"),
        ('approvers = [\n  "U01",\n  U02,\n]', "Put text in double quotes"),
        ('name = "api', "closing quote"),
        (r'data_dir = "C:\scalver"', "single quotes"),
        ("name: api", "`=` in place of `:`"),
        ("// the API", "Start a comment with `#`"),
        ("first = 2", "set twice"),
        ("name = “api”", "curly quotes"),
    ],
)
def test_a_syntax_error_names_the_fix(line, fix, ending):
    with pytest.raises(InputError) as refusal:
        parse_toml(f"first = 1  # “a comment”\n{line}{ending}".encode(), "scalver.toml")
    assert fix in str(refusal.value)


def test_an_unquoted_secret_is_not_repeated():
    with pytest.raises(InputError) as refusal:
        parse_toml(b"database = postgresql://bot:hunter2@db/bot", "scalver.toml")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("comment", ["café".encode("cp1252"), "設定表".encode("shift_jis"), b"\xff\xfe\x80"])
def test_a_comment_may_be_in_any_code_page(comment):
    data = b"# " + comment + '\r\nname = "Zoë # 1" # '.encode() + comment
    assert parse_toml(data, "scalver.toml") == {"name": "Zoë # 1"}


@pytest.mark.parametrize("line", [b'a = "\xe9"', b'a = "# \xe9"', b'"\xe9" = 1', b"\xe9 = 1", b"a = [{b = '\xe9'}]"])
def test_an_invalid_byte_outside_a_comment_is_refused_with_its_line(line):
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        parse_toml(b"# caf\xe9\n" + line, "scalver.toml")
