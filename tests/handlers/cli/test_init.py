"""`scalver init`, and the two files that are easily taken for each other."""

import os
import pty
import subprocess
from pathlib import Path

import pytest

from bot.basics.errors import InputError
from bot.config.scalver_toml import load_config
from tests.support.world import SCALVER

ANSWERS = ("--channel", "C01", "--approver", "U01")
ONE = '[[project]]\nname = "api"\nurl = "https://git.test/api.git"\n'


def test_it_takes_over_a_checkouts_settings_and_keeps_the_secrets_out_of_git(repo, scalver, monkeypatch):
    repo.commit("chore: start", {".scalver.toml": 'cadence = "monthly"', ".gitignore": "*.pyc"})
    repo.git("remote", "add", "origin", ".")
    monkeypatch.chdir(repo.path)
    assert scalver("init", *ANSWERS).exit_code == 0
    assert load_config(Path("scalver.toml")).projects[0].versioning.cadence == "monthly"
    assert f'url = "{repo.path}"' in Path("scalver.toml").read_text()
    assert len(repo.git("check-ignore", ".env", "a.pyc", "data/scalver.db").split()) == 3
    assert "does not use" not in scalver("next").stderr
    Path(".scalver.toml").unlink()
    assert "sets `cadence`, which the command line does not use" in scalver("next").stderr


def test_it_asks_again_after_a_wrong_answer():
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"https://git.test/api.git\n#releases\nC01\n@dev\nU01, U02\n")
    done = subprocess.run([*SCALVER, "init"], stdin=terminal, capture_output=True, text=True, timeout=60)
    os.close(keyboard), os.close(terminal)
    assert "not its name" in done.stderr
    assert "give a member id" in done.stderr
    assert load_config(Path("scalver.toml")).projects[0].approvers == ["U01", "U02"]


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_add_appends_what_the_defaults_lack_and_loses_nothing(scalver, encoding, newline):
    path = Path("scalver.toml")
    path.write_text(
        f'# ours\n[defaults]\nchannel = "C01"\napprovers = ["U01"]\n{ONE}'.strip(), encoding, newline=newline
    )
    before = path.read_bytes()
    assert scalver("init", "--add", "--url", "other/api.git").exit_code == 2
    assert path.read_bytes() == before
    assert scalver("init", "--add", "--url", "web.git").exit_code == 0
    assert [(each.name, each.channel) for each in load_config(path).projects] == [("api", "C01"), ("web", "C01")]
    assert path.read_text().startswith("# ours")
    assert path.read_text().count("channel") == 1


def test_defaults_give_way_to_a_project_and_own_their_mistakes():
    path = Path("scalver.toml")
    path.write_text(f'[defaults]\nchannel = "C01"\napprovers = ["U01"]\ncadence = "daily"\n{ONE}scheme = "solover"')
    assert load_config(path).projects[0].versioning.cadence is None
    for mistake, message in (('channel = "#x"', r"\[defaults\]: `channel`"), ("chanel = 1", "Did you mean `channel`")):
        path.write_text(f'[defaults]\n{mistake}\napprovers = ["U01"]\n{ONE}')
        with pytest.raises(InputError, match=message):
            load_config(path)


def test_add_does_not_inherit_a_prefix_that_fits_none_of_the_tags(repo, scalver):
    repo.release("v1.2026.0")
    path = Path("scalver.toml")
    path.write_text(f'[defaults]\nchannel = "C01"\napprovers = ["U01"]\nprefix = "rel-"\n{ONE}')
    scalver("init", "--add", "--url", repo.path)
    assert [each.versioning.prefix for each in load_config(path).projects] == ["rel-", "v"]


def test_a_database_that_was_never_set_up_has_nothing_to_discard_or_export(scalver):
    scalver("init", *ANSWERS, "--url", "https://git.test/api.git")
    Path("data").mkdir()
    Path("data/scalver.db").touch()
    assert "Discarded 0" in scalver("db", "discard", "C01").stdout
    assert "Nothing is" in scalver("log").stderr
