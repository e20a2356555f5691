"""`make image-check`: builds deploy/Dockerfile with buildah, and runs the bot in the image.

It needs root, buildah and debootstrap, but no Docker and no image registry. A Debian system with Debian's Python
stands in for the Python base image. DEBIAN_MIRROR names the mirror, and the default is the one that apt uses here.
The containers share this machine's network, so port 8080 must be free.
"""

import argparse
import ast
import asyncio
import json
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.repos import YEAR
from tests.support.world import World, eventually

ROOT = Path(__file__).parents[1]
DOCKERFILE = ROOT / "deploy" / "Dockerfile"
IMAGE, USER, PORT = "localhost/scalver-bot", 10001, 8080
HOST_CERTIFICATES = "/etc/ssl/host-certificates.pem"  # a path in the base image


def output_of(*command, **options):
    """Run a command and return what it printed. If it fails, show that and exit."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, **options)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}{done.stderr}\nThis command failed: {' '.join(map(str, command))}")
    return done.stdout.strip()


def check_this_machine():
    problems = [
        f"{program} is not on PATH. On Debian, run `apt-get install {program}`."
        for program in ("buildah", "debootstrap")
        if not shutil.which(program)
    ]
    if os.geteuid() != 0:
        problems.insert(0, "This check must run as root, because debootstrap and buildah use chroot.")
    try:
        socket.create_server(("127.0.0.1", PORT)).close()
    except OSError:
        problems.append(f"Port {PORT} is in use, and the image's HEALTHCHECK needs it. Stop the program that uses it.")
    if problems:
        sys.exit("\n".join(problems))


# Building


def buildah(folder):
    """The start of a buildah command that keeps its images and temporary files in `folder`."""
    storage = ["--root", folder / "storage", "--runroot", folder / "state", "--storage-driver", "vfs"]
    return ["env", f"TMPDIR={folder}", "buildah", *storage]


def debian_mirror():
    """The mirror as a list of arguments. If it is empty, debootstrap uses its own default."""
    if mirror := os.environ.get("DEBIAN_MIRROR"):
        return [mirror]
    if not shutil.which("apt-get"):
        return []
    mirrors = output_of("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    return [each for each in mirrors if each.startswith("http")][:1]


def pip_settings():
    """This machine's settings for pip, by name. As in pip, a variable overrides a file."""
    listed = dict(line.split("=", 1) for line in output_of(sys.executable, "-m", "pip", "config", "list").splitlines())
    return {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")
        for key, value in listed.items()
        if key.startswith(section)
    }


def copy_network_settings(system):
    """Let pip and apt in `system` download as this machine does. Settings that name local folders are left out."""
    ours = pip_settings()
    theirs = {name: ours[name] for name in ("index-url", "trusted-host", "proxy") if name in ours}
    if certificates := ours.get("cert") or ssl.get_default_verify_paths().cafile:
        shutil.copyfile(certificates, f"{system}{HOST_CERTIFICATES}")
        theirs["cert"] = HOST_CERTIFICATES
        (system / "etc/apt/apt.conf.d/host-certificates").write_text(f'Acquire::https::CAInfo "{HOST_CERTIFICATES}";\n')
    lines = [f"{name} = {' '.join(value.split())}\n" for name, value in theirs.items()]
    (system / "etc/pip.conf").write_text("".join(["[global]\n", *lines]))


def make_base_image(folder):
    """Store a Debian system under the name in the Dockerfile's FROM, so that the Dockerfile needs no change."""
    [name] = set(re.findall(r"(?m)^FROM (\S+)", DOCKERFILE.read_text()))
    release, system = name.rpartition("-")[2], folder / "debian"
    print(f"Installing Debian {release} to stand in for {name} …", flush=True)
    options = ["--variant=minbase", "--include=ca-certificates,python3-venv,python-is-python3"]
    # With its own mount namespace, an interrupted debootstrap leaves nothing mounted in the folder.
    output_of("unshare", "--mount", "debootstrap", *options, release, system, *debian_mirror())
    shutil.rmtree(system / "var/cache/apt")
    copy_network_settings(system)
    container = output_of(*buildah(folder), "from", "scratch")
    output_of(*buildah(folder), "add", container, system, "/")
    output_of(*buildah(folder), "config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", container)
    output_of(*buildah(folder), "commit", "--rm", "--format", "docker", container, name)
    shutil.rmtree(system)


def build_image(folder):
    print("Building deploy/Dockerfile …", flush=True)
    # Only Docker's format stores the HEALTHCHECK.
    options = ["--isolation", "chroot", "--pull-never", "--format", "docker", "--file", DOCKERFILE, "--tag", IMAGE]
    output_of(*buildah(folder), "bud", *options, ROOT)


# Running


class Container:
    """A container of the built image."""

    def __init__(self, folder):
        self._buildah = buildah(folder)
        self._name = output_of(*self._buildah, "from", "--pull-never", IMAGE)
        self.config = json.loads(output_of(*self._buildah, "inspect", "--type", "image", IMAGE))["Docker"]["config"]

    def command(self, args, environment, volumes=()):
        options = [f"--env={name}={value}" for name, value in {"no_proxy": "127.0.0.1", **environment}.items()]
        options += [f"--volume={each}" for each in volumes]
        return [*self._buildah, "run", "--isolation", "chroot", *options, self._name, "--", *args]

    def start(self, args, log, environment, volumes=()):
        """Start the ENTRYPOINT, which `buildah run` does not do by itself. Without `args`, it gets the image's CMD."""
        command = self.command([*self.config["Entrypoint"], *(args or self.config["Cmd"])], environment, volumes)
        with log.open("w") as file:
            return Started(subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file), log)


class Started:
    """The image's ENTRYPOINT, running under buildah."""

    def __init__(self, popen, log):
        self._popen, self._log = popen, log

    async def prints(self, pattern):
        def found():
            match = re.search(pattern, self._log.read_text())
            assert match or self._popen.poll() is None, f"It stopped early:\n{self._log.read_text()}"
            return match

        return await eventually(found, 90, self._log.read_text)

    def _process(self, name):
        return next(each for each in psutil.Process(self._popen.pid).children(recursive=True) if each.name() == name)

    def user_and_group(self):
        bot = self._process("scalver")
        return bot.uids().effective, bot.gids().effective

    async def stop(self):
        """Send SIGTERM to the ENTRYPOINT's first process, as a container engine does."""
        self._process("tini").terminate()
        status = await asyncio.to_thread(self._popen.wait, 30)
        log = self._log.read_text()
        assert status == 0 and "Traceback" not in log, f"After SIGTERM, the exit status was {status}:\n{log}"


def passed(what):
    print(f"  ok: {what}", flush=True)


async def check_sandbox(container, world):
    print("Running `scalver sandbox` …", flush=True)
    sandbox = container.start(["sandbox", "--port", "0"], world.folder / "sandbox.log", {})
    url = (await sandbox.prints(r"The sandbox is at (\S+)\n"))[1]
    assert sandbox.user_and_group() == (USER, USER), f"It runs as {sandbox.user_and_group()}."
    passed(f"it runs as user {USER}")
    assert "Slack and CI are simulated" in (await world.get("/", url))[1], "The sandbox did not serve its page."
    passed("it serves its page")
    await sandbox.stop()
    passed("SIGTERM stops it with status 0")


async def check_serve(container, world):
    print("Running the default command, `scalver serve` …", flush=True)
    world.top |= {"listen": f"127.0.0.1:{PORT}", "data_dir": "/var/lib/scalver"}
    world.prepare(f"v1.{YEAR}.0", url="file:///srv/api.git")
    output_of("chown", "--recursive", f"{USER}:{USER}", world.remote.path, world.config_file)
    volumes = [f"{world.config_file}:/etc/scalver/scalver.toml:ro", f"{world.remote.path}:/srv/api.git"]
    server = container.start([], world.folder / "serve.log", world.environment, volumes)
    await server.prints('"listening"')
    world.url = f"http://127.0.0.1:{PORT}"
    assert server.user_and_group() == (USER, USER), f"It runs as {server.user_and_group()}."
    passed(f"it runs as user {USER}")

    async def is_ready():
        return (await world.get("/readyz"))[0] == 200

    await eventually(is_ready, describe=lambda: "/readyz did not answer 200.")
    passed("/readyz answers 200")

    # /readyz also answers 200 when a fetch fails, so only a release shows that git works in the image.
    await world.greetings()
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    assert (world.remote.path / f"refs/tags/v1.{YEAR}.1").exists(), "The remote does not have the new tag."
    passed("an approved request pushes its tag")

    healthcheck = container.config["Healthcheck"]["Test"][1:]  # The first item is the word CMD.
    output_of(*container.command(healthcheck, {}))
    passed("the HEALTHCHECK command passes")
    output_of(*container.command(healthcheck, {"http_proxy": "http://127.0.0.1:9", "no_proxy": ""}))
    passed("it also passes when a proxy is set")

    await server.stop()
    await server.prints('"stopped"')
    passed("SIGTERM stops it with status 0")


async def check_image(folder):
    container = Container(folder)
    async with World(folder / "world") as world:
        await check_sandbox(container, world)
        await check_serve(container, world)


def kill_children():
    children = psutil.Process().children(recursive=True)
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()
    psutil.wait_procs(children, timeout=10)


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    check_this_machine()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # SIGTERM then cleans up, as Ctrl-C does.
    os.umask(0o022)  # The image's user must be able to read the files that are added to the base image.
    with tempfile.TemporaryDirectory(prefix="scalver-image-") as name:
        folder = Path(name)
        try:
            make_base_image(folder)
            build_image(folder)
            asyncio.run(check_image(folder))
        finally:
            kill_children()
    print("The image passed every check.")


if __name__ == "__main__":
    main()
