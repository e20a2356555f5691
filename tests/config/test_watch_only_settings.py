"""The settings of a watch-only project."""

from pathlib import Path

import pytest

from bot.basics.errors import InputError
from bot.config.scalver_toml import make_config

PROJECT = {"name": "api", "url": "https://git.test/api.git", "channel": "C01"}
RELEASE_SETTINGS = {
    "schedule": "0 10 * * tue",
    "require_approval": True,
    "require_checks": ["test"],
    "create_release": "draft",
    "follow_pipeline": True,
    "signing_key": "/keys/tagging",
}


def project(defaults=None, **settings):
    return make_config({"defaults": defaults or {}, "project": [PROJECT | settings]}, Path("scalver.toml")).projects[0]


@pytest.mark.parametrize("settings", [{}, {"approvers": []}])
def test_only_a_watch_only_project_may_have_no_approvers(settings):
    assert project(watch_only=True, **settings).approvers == []
    with pytest.raises(InputError, match="`approvers` is missing or empty"):
        project(**settings)


@pytest.mark.parametrize(("key", "value"), RELEASE_SETTINGS.items())
def test_a_release_setting_is_refused_but_not_inherited(key, value):
    with pytest.raises(InputError, match=f"`{key}` cannot be used with `watch_only = true`"):
        project({"watch_only": True}, **{key: value})
    assert not getattr(project({key: value}, watch_only=True), key)
    assert getattr(project({key: value, "watch_only": True}, watch_only=False, approvers=["U01"]), key) == value


def test_turning_it_off_keeps_the_stored_history():
    assert project(watch_only=True).fingerprint == project(approvers=["U01"]).fingerprint
