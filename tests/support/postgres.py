"""A private PostgreSQL server, started from the programs that are installed on this machine."""

import itertools
import os
import pwd
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

PGBOUNCER = shutil.which("pgbouncer", path="/usr/sbin:/usr/bin:/usr/local/bin:/opt/homebrew/bin")
NOT_INSTALLED = (
    "PostgreSQL's server is not installed. Install it (on Debian, `apt-get install postgresql`), "
    "or add the folder that has `initdb` to PATH."
)


def _program_folders():
    """The folders that may have PostgreSQL's programs, in order of preference."""
    if initdb := shutil.which("initdb"):
        yield Path(initdb).resolve().parent
    if shutil.which("pg_config"):
        answer = subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True)
        if answer.returncode == 0:
            yield Path(answer.stdout.strip())
    yield from sorted(Path("/usr/lib/postgresql").glob("[1-9][0-9]/bin"), reverse=True)


def _find_programs():
    """The folder that has the server. Without one, a test is skipped, and any other caller exits with an error."""
    for folder in _program_folders():
        if (folder / "postgres").exists():  # A package with only the client has the same folder.
            return folder
    if "PYTEST_CURRENT_TEST" in os.environ:
        pytest.skip(NOT_INSTALLED)
    sys.exit(NOT_INSTALLED)


def _unprivileged_user():
    try:
        return pwd.getpwnam("postgres")
    except KeyError:
        return pwd.getpwnam("nobody")


class Postgres:
    """It listens only on a socket in its own folder. Commits are durable, as crash tests and benchmarks need."""

    def __init__(self):
        self._programs = _find_programs()
        self._folder = Path(tempfile.mkdtemp(prefix="scalver-pg-"))
        self._data, self._log = self._folder / "data", self._folder / "server.log"
        self._numbers = itertools.count()
        self._run_as = {}
        try:
            if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
                user = _unprivileged_user()
                os.chown(self._folder, user.pw_uid, user.pw_gid)
                self._run_as = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
            # --no-sync applies only to the files that initdb writes. The server still syncs each commit.
            self._run("initdb", "--no-sync", "--auth=trust", "--encoding=utf8", "--username=postgres", self._data)
            with (self._data / "postgresql.conf").open("a") as settings:
                settings.write(f"listen_addresses = ''\nunix_socket_directories = '{self._folder}'\n")
            self.start()
        except BaseException:
            self.remove()
            raise

    def _run(self, program, *args):
        command = [self._programs / program, *args]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **self._run_as)
        if done.returncode != 0:
            log = self._log.read_text(errors="replace")[-2000:] if self._log.exists() else ""
            raise RuntimeError(f"PostgreSQL's {program} failed:\n{done.stderr}{log}")
        return done.stdout

    def _url(self, database):
        return f"postgresql://postgres@/{database}?host={self._folder}"

    def _is_running(self):
        return (self._data / "postmaster.pid").exists()

    def new_database(self):
        name = f"test_{next(self._numbers)}"
        self._run("createdb", "--maintenance-db", self._url("postgres"), name)
        return self._url(name)

    def crash(self):
        self._run("pg_ctl", "--pgdata", self._data, "--mode", "immediate", "--wait", "stop")

    def start(self):
        if self._is_running():
            return
        # After a crash, PostgreSQL syncs every file of every earlier test's database, which takes seconds.
        # Only the server crashed and not the machine, so fsync can be off until the server has started.
        overrides = self._data / "postgresql.auto.conf"
        overrides.write_text("fsync = off\n")
        self._run("pg_ctl", "--pgdata", self._data, "--log", self._log, "--wait", "start")
        overrides.write_text("fsync = on\n")
        self._run("pg_ctl", "--pgdata", self._data, "reload")

    def remove(self):
        if self._is_running():
            self.crash()
        shutil.rmtree(self._folder)


@contextmanager
def pgbouncer(url, folder, authority=None):
    """PgBouncer in session mode before a database, with TLS if given an authority. Gives the new URL."""
    parts, query = urlsplit(url), dict(parse_qsl(urlsplit(url).query))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    lines = [
        "[databases]",
        f"* = host={query.get('host', parts.hostname)} port={parts.port or 5432} user={parts.username}",
    ]
    lines += ["[pgbouncer]", "listen_addr = 127.0.0.1", f"listen_port = {port}", "unix_socket_dir =", "auth_type = any"]
    if authority:
        authority.key.chmod(0o644)
        lines += ["client_tls_sslmode = require", f"client_tls_key_file = {authority.key}"]
        lines.append(f"client_tls_cert_file = {authority.certificate}")
    (folder / "pgbouncer.ini").write_text("\n".join(lines))
    command = [
        PGBOUNCER,
        folder / "pgbouncer.ini",
        *(["--user", Path(query["host"]).owner()] if os.geteuid() == 0 else []),
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("process up" in line for line in process.stderr)
            yield f"postgresql://{parts.username}@localhost:{port}{parts.path}"
        finally:
            process.kill()
