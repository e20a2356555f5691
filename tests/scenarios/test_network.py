"""Socket Mode, proxies and private certificate authorities."""

import socket
from urllib.parse import urlsplit

import pytest

from tests.support.network import PROXY_PASSWORD, Authority, Proxy
from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
WRONG_PASSWORD = "wrong-pass-5"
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


async def release_with_a_proxy(world, github, authority, no_proxy):
    """Make a release with a proxy configured, and return the ports that were reached through it."""
    proxy = Proxy()
    write_env(world, HTTPS_PROXY=await proxy.start(), NO_PROXY=no_proxy, SSL_CERT_FILE=authority.file)
    (world.folder / ".netrc").write_text("machine localhost login someone password another-password\n")
    world.environment["HOME"] = str(world.folder)
    server = await world.spawn()
    await world.greetings()
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    await eventually(lambda: github.releases)
    assert PROXY_PASSWORD not in server.log.read_text()
    return proxy.ports


async def test_one_proxy_and_one_authority_serve_slack_github_and_git(world, unforked, github, authority):
    proxied_ports = await release_with_a_proxy(world, github, authority, no_proxy="example.com")
    addresses = (
        world.slack.socket_base,
        world.project["url"],
        *map(world.environment.get, ("SLACK_API_URL", "GITHUB_API_URL")),
    )
    assert proxied_ports == {urlsplit(each).port for each in addresses}


async def test_no_proxy_applies_to_slack_github_and_git(world, unforked, github, authority):
    proxied_ports = await release_with_a_proxy(world, github, authority, no_proxy="10.0.0.0/8, .localhost")
    assert proxied_ports == set()


async def assert_errors_name(world, cause):
    """Check that `doctor` blames this cause and not the token, and that the proxy's password is never shown."""
    doctor = await world.command_line("doctor")
    assert len(errors(doctor)) == 3, doctor.stdout  # Slack, git and GitHub
    for error in errors(doctor):
        assert cause in error
        assert "token" not in error.lower()
    server = await world.spawn()
    await server.logged("sync failed")
    assert WRONG_PASSWORD not in doctor.stdout + doctor.stderr + server.log.read_text()


async def test_errors_name_a_proxy_that_refuses_the_password(world, authority):
    proxy = Proxy()
    url = (await proxy.start()).replace(PROXY_PASSWORD, WRONG_PASSWORD)
    write_env(world, https_proxy=url, SSL_CERT_FILE=authority.file)
    await assert_errors_name(world, "the proxy 127.0.0.1")


async def test_errors_name_a_proxy_that_is_down(world, authority):
    proxy = Proxy()
    url = (await proxy.start()).replace(PROXY_PASSWORD, WRONG_PASSWORD)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = url.replace(proxy.address, f"127.0.0.1:{not_listening.getsockname()[1]}")
        write_env(world, https_proxy=url, SSL_CERT_FILE=authority.file)
        await assert_errors_name(world, "the proxy 127.0.0.1")


async def test_errors_name_an_untrusted_certificate(world, authority):
    await assert_errors_name(world, "SSL_CERT_FILE")
