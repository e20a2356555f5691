"""A mirror over a real sshd on loopback."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

from bot.basics.errors import GitError
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.processes import Processes

SSHD = shutil.which("sshd", path="/usr/sbin:/usr/bin")


@pytest.fixture
def port(tmp_path):
    if not SSHD:
        pytest.skip("no sshd is installed")
    for name in ("host", "good", "unknown"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / name], check=True)
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)  # sshd insists on it, and only its service makes it
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = [
        f"ListenAddress=127.0.0.1:{port}",
        f"AuthorizedKeysFile={tmp_path}/good.pub",
        "StrictModes=no",
        "PidFile=none",
        "KbdInteractiveAuthentication=no",  # It still asks for a password, but each failed attempt takes two seconds.
        f"SetEnv=HOME={tmp_path}",  # The shell then reads none of the user's start-up files.
        f"UsePAM={'yes' if os.geteuid() == 0 else 'no'}",
    ]
    log = tmp_path / "sshd.log"
    with subprocess.Popen(
        [SSHD, "-D", "-f", os.devnull, "-E", log, "-h", tmp_path / "host", *(f"-o{each}" for each in options)]
    ) as server:
        while not (log.exists() and "listening" in log.read_text()):
            assert server.poll() is None, log.read_text()
            time.sleep(0.05)
        (tmp_path / "known_hosts").write_text(f"[127.0.0.1]:{port} {(tmp_path / 'host.pub').read_text()}")
        yield port
        server.terminate()


def test_fetch_and_push_with_a_key_and_a_refusal_without_a_prompt(port, repo, tmp_path, monkeypatch):
    head = repo.commit()
    access = RemoteAccess(f"ssh://{getpass.getuser()}@127.0.0.1:{port}{repo.url.removeprefix('file://')}")
    mirror = Mirror(tmp_path / "mirror", Processes([]))
    options = [f"UserKnownHostsFile={tmp_path}/known_hosts", "IdentitiesOnly=yes", "NumberOfPasswordPrompts=1"]
    ssh = f"ssh -F none -o {' -o '.join(options)} -i {tmp_path}"

    monkeypatch.setenv("GIT_SSH_COMMAND", f"{ssh}/good")
    mirror.update(access)
    mirror.push_tag(access, "v1.2026.0", head)
    assert repo.tags() == {"v1.2026.0": head}

    monkeypatch.setenv("GIT_SSH_COMMAND", f"{ssh}/unknown")
    with pytest.raises(GitError, match="Permission denied"):
        mirror.update(access)
