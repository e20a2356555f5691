"""scalver.toml and .env, as people save them and as they get them wrong."""

import codecs
from pathlib import Path

import pytest

from bot.basics.errors import InputError
from bot.basics.logs import redact, register_secrets
from bot.config.environment import load_settings

CONFIG = """poll_seconds = 60
[[project]]
name = "api"
url = "https://github.com/acme/api.git"
channel = "C0123456789"
approvers = ["U0123456789"]
"""
ENV = "SLACK_BOT_TOKEN=xoxb-1\nSLACK_SIGNING_SECRET='sign$HOME'\nexport SCALVER_WEBHOOK_SECRET = hook\n"
SAVINGS = {
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and spaces": lambda text: text.replace("\n", " \t\n\n  ").encode(),
}


def load(config=CONFIG, env=ENV, save=str.encode):
    Path("scalver.toml").write_bytes(save(config))
    Path(".env").write_bytes(save(env))
    return load_settings(Path("scalver.toml")).require_secrets()


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_the_files_were_saved(saving):
    settings = load(save=SAVINGS[saving])
    assert settings.config.poll_seconds == 60
    assert settings.config.projects[0].location.repository == "acme/api"
    assert settings.get("SLACK_BOT_TOKEN") == "xoxb-1"
    assert settings.get("SLACK_SIGNING_SECRET") == "sign$HOME"
    assert settings.get("SCALVER_WEBHOOK_SECRET") == "hook"


def test_stray_spaces_inside_quotes_and_letter_case():
    project = load(CONFIG.replace('"C0', '" C0').replace('"U0', '" U0') + 'scheme = " CalVer "').config.projects[0]
    assert project.channel == "C0123456789"
    assert project.approvers == ["U0123456789"]
    assert project.versioning.scheme == "calver"


def test_a_code_page_is_not_guessed_at():
    with pytest.raises(InputError, match=r"scalver.toml, line 7: .* Save it as UTF-8"):
        load(CONFIG + 'branch = "café"', save=lambda text: text.encode("cp1252"))
    with pytest.raises(InputError, match=r".env, line 4: .* Save it as UTF-8"):
        load(env=ENV + "PGPASSWORD=café", save=lambda text: text.encode("cp1252"))


def test_comments_in_a_code_page_are_ignored():
    settings = load(CONFIG + "# café", "# café\n" + ENV, save=lambda text: text.encode("cp1252"))
    assert settings.config.poll_seconds == 60
    assert settings.get("SLACK_BOT_TOKEN") == "xoxb-1"


@pytest.mark.parametrize(
    ("config", "complaint"),
    [
        (CONFIG + "aprovals = 2", "project `api`: unknown key `aprovals`. Did you mean `approvals`?"),
        (CONFIG + "poll_seconds = 2", "Move it above the first [[project]]"),
        ("pol_seconds = 1\n" + CONFIG, "Did you mean `poll_seconds`?"),
        (CONFIG.replace("[[project]]", "[project]"), "double brackets"),
        ("", "add a [[project]] table"),
        (CONFIG.replace("channel", "# channel"), "`channel` is missing"),
        (CONFIG.replace("C0123456789", "#releases"), "`channel`: give the channel's id"),
        (CONFIG.replace("U0123456789", "@someone"), "`approvers`: give a member id"),
        (CONFIG.replace('"api"', "“api”"), "curly quotes"),
        (CONFIG + 'scheme = "scalvr"', "Did you mean `scalver`?"),
        (CONFIG + 'scheme = "solover"\ncadence = "daily"', "SoloVer has no cadence"),
        (CONFIG + 'future_days = "1"', "`future_days` must be a whole number"),
        (CONFIG + 'announce = "no"', "`announce`: it must be a valid boolean"),
        (CONFIG + 'signing_key = "~no-such-user/key"', "`signing_key`: this path cannot be resolved"),
        (CONFIG + 'version_file = "version.go"', "Set `version_pattern`"),
        (CONFIG + 'version_pattern = "no group"', "needs a group"),
        (CONFIG + 'quiet = ["date-shrink"]', "Only warnings can be turned off"),
        (CONFIG + 'ecosystems = ["pyton"]', "Did you mean `python`?"),
        (CONFIG + 'timezone = "CET+1"', "such as `Europe/Berlin`"),
        (CONFIG + "approvals = 2", "more than `approvers` lists"),
        (CONFIG + 'create_release = "yes"', 'true, false or "draft"'),
        (CONFIG + 'schedule = "weekly"', "0 10"),
        (CONFIG + "create_release = true", "SCALVER_GIT_TOKEN is not set"),
        (CONFIG + 'token_env = "API_TOKEN"', "API_TOKEN is not set"),
        (CONFIG + CONFIG.partition("\n")[2].replace("api", "API", 1), "2 projects are called `api`"),
        ('listen = "8080"\n' + CONFIG, "`listen`: give a host and port"),
        *(
            (CONFIG.replace("https://github.com/acme/api.git", url), "`url`")
            for url in ("--upload-pack=x", "ext::sh -c x", "ftp://x/y")
        ),
    ],
)
def test_a_bad_configuration_names_the_key_and_the_fix(config, complaint):
    with pytest.raises(InputError) as refusal:
        load(config)
    assert complaint in str(refusal.value)


@pytest.mark.parametrize(
    ("config", "env", "complaint"),
    [
        (CONFIG.replace("https://", "https://bot:hunter2@"), ENV, "take the secret out of the URL"),
        (CONFIG + 'token_env = "ghp_hunter2"', ENV, "not its value"),
        (CONFIG, ENV + "\n\nhunter2 pasted here", ".env, line 6: write it as NAME=value"),
        (CONFIG, ENV + "SCALVER_GIT_TOKEN=“hunter2”", "curly quotes"),
        (CONFIG, ENV + "GITHUB_APP_ID=1\nGITHUB_APP_PRIVATE_KEY=-----BEGIN hunter2", "not an RSA private key"),
    ],
)
def test_a_misplaced_secret_is_not_repeated(config, env, complaint):
    with pytest.raises(InputError, match=complaint) as refusal:
        load(config, env)
    assert "hunter2" not in str(refusal.value)


def test_every_missing_secret_is_named_at_once():
    with pytest.raises(InputError) as refusal:
        load(env="")
    named = [line.split()[0] for line in str(refusal.value).splitlines()]
    assert named == ["SLACK_BOT_TOKEN", "SLACK_SIGNING_SECRET", "SCALVER_WEBHOOK_SECRET"]


def test_the_environment_wins_over_the_file(monkeypatch):
    monkeypatch.setenv("SLACK_BOT_TOKEN", "xoxb-2")
    assert load().get("SLACK_BOT_TOKEN") == "xoxb-2"


@pytest.mark.parametrize(
    ("url", "api"),
    [
        ("https://github.com/acme/api", "https://api.github.com"),
        ("git@github.acme.example:acme/api", "https://github.acme.example/api/v3"),
        ("ssh://git@ssh.github.com:443/acme/api", "https://api.github.com"),
        ("https://www.github.com/acme/api", "https://api.github.com"),
        ("git@github.com-work:acme/api", "https://api.github.com"),
        ("work:acme/api", "https://api.github.com"),
        ("github-corp:acme/api", "https://github.acme.example/api/v3"),
        ("https://github.com.example/acme/api", "https://github.com.example/api/v3"),
        ("https://gitlab.com/acme/api", "https://gitlab.com/api/v4"),
        ("git@bitbucket.org:acme/api", "https://api.bitbucket.org/2.0"),
        ("https://git.example/acme/api", None),
    ],
)
def test_a_token_goes_only_to_its_own_forges_api(url, api, monkeypatch):
    monkeypatch.delenv("GITHUB_API_URL")
    Path("ssh").write_text("Host work\nHostName github.com\nHost github-corp\nHostName github.acme.example")
    monkeypatch.setenv("GIT_SSH_COMMAND", "ssh -F ssh")
    monkeypatch.setenv("SCALVER_GIT_TOKEN", "a-shared-token")
    settings = load(CONFIG.replace("https://github.com/acme/api.git", url))
    assert settings.api_url(settings.config.projects[0]) == api
    assert settings.can_call_forge(settings.config.projects[0]) == bool(api and url.startswith("https"))


def test_redaction():
    register_secrets(["a-known-secret"])
    assert redact("a-known-secret xoxb-1-a ghs_1_a.b-c https://hooks.slack.com/actions/T/1/x") == " ".join(
        ["[secret]"] * 4
    )
