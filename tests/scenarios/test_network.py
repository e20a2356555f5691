"""Socket Mode, proxies and private certificate authorities."""

from urllib.parse import urlsplit

import pytest

from tests.support.network import PROXY_PASSWORD, Authority, Proxy
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
CONNECTED = "scalver_socket_mode_connected"


@pytest.fixture
def socket_mode(world):
    world.environment["SLACK_APP_TOKEN"] = world.slack.app_token


@pytest.fixture
async def authority(world, github, socket_mode, monkeypatch):
    """Slack, its socket, GitHub and git are all behind certificates of a private authority."""
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    authority = Authority(world.folder)
    for name in ("SLACK_API_URL", "GITHUB_API_URL"):
        world.environment[name] = await authority.front(world.environment[name])
    world.slack.socket_base = (await authority.front(world.slack.url)).replace("https", "wss")
    world.prepare(FIRST, url=await authority.front(world.project["url"]), create_release=True)
    return authority


def write_env(world, **values):
    path = world.folder / ".env"
    path.write_text("".join(f"{name}={value}\n" for name, value in values.items()))
    path.chmod(0o600)


def errors(doctor):
    lines = doctor.stdout.splitlines()
    return [f"{line} {lines[index + 1]}" for index, line in enumerate(lines) if line.startswith("error")]


async def test_each_attempt_at_the_socket_gets_a_new_address_and_the_state_shows(world, socket_mode, caplog):
    world.slack.refused_handshakes = 2
    await world.start(FIRST)
    await eventually(lambda: world.metric(CONNECTED))
    assert NEXT in words(await world.say("next"))

    world.slack.refused_handshakes = 10**6
    await world.slack.sockets[-1].close()
    await eventually(lambda: "lost its connection" in caplog.text)
    assert await world.metric(CONNECTED) == 0
    assert await world.get("/readyz") == (200, "Socket Mode is not connected.\n")
    world.slack.refused_handshakes = 0
    await eventually(lambda: world.metric(CONNECTED))

    await world.slack.sockets[-1].send_json({"type": "disconnect", "reason": "warning"})
    await eventually(lambda: len(world.slack.sockets) == 3)
    assert NEXT in words(await world.say("next"))


@pytest.mark.parametrize(("fault", "complaint"), [("off", "turned off"), ("handshake", "socket did not answer")])
async def test_doctor_opens_the_socket(world, socket_mode, fault, complaint):
    world.prepare(FIRST)
    world.slack.socket_mode, world.slack.refused_handshakes = fault != "off", int(fault == "handshake")
    (error,) = errors(await world.command_line("doctor"))
    assert complaint in error


@pytest.mark.parametrize("no_proxy", ["example.com", "10.0.0.0/8, .localhost"])
async def test_one_proxy_and_one_authority_serve_slack_github_and_git(world, unforked, github, authority, no_proxy):
    proxy = Proxy()
    write_env(world, HTTPS_PROXY=await proxy.start(), NO_PROXY=no_proxy, SSL_CERT_FILE=authority.file)
    (world.folder / ".netrc").write_text("machine localhost login someone password another-password\n")
    world.environment["HOME"] = str(world.folder)
    server = await world.spawn()
    await world.greetings()
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    await eventually(lambda: github.releases)
    addresses = (
        world.slack.socket_base,
        world.project["url"],
        *map(world.environment.get, ("SLACK_API_URL", "GITHUB_API_URL")),
    )
    assert proxy.ports == ({urlsplit(each).port for each in addresses} if no_proxy == "example.com" else set())
    assert PROXY_PASSWORD not in server.log.read_text()


@pytest.mark.parametrize("fault", ["password", "down", "certificate"])
async def test_errors_name_the_proxy_or_the_certificate_and_not_the_token(world, authority, fault):
    proxy = Proxy()
    url = (await proxy.start()).replace(PROXY_PASSWORD, "wrong-pass-5")
    if fault != "certificate":
        url = url if fault == "password" else url.replace(proxy.address, "127.0.0.1:9")
        write_env(world, https_proxy=url, SSL_CERT_FILE=authority.file)
    doctor = await world.command_line("doctor")
    assert len(errors(doctor)) == 3, doctor.stdout  # Slack, git and GitHub
    for error in errors(doctor):
        assert ("SSL_CERT_FILE" if fault == "certificate" else "the proxy 127.0.0.1") in error
        assert "token" not in error.lower()
    server = await world.spawn()
    await server.logged("sync failed")
    assert "wrong-pass-5" not in doctor.stdout + doctor.stderr + server.log.read_text()
