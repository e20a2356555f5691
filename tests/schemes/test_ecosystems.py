"""Each rule, held against the package manager itself where that is installed."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from packaging.version import InvalidVersion, Version

from bot.versioning.publishability import unpublishable
from tests.support.lines import case

SCALVER = [
    "1.2026.0",
    *(f"1.2026.0{end}" for end in ("-rc.1", "-beta.2", "-a1", "-dev.1", "-nightly.1", "-post.1", "-1", "+linux")),
]
CALVER = {"2026.03.05": "YYYY.MM.DD", "2026.12.20.1": "YYYY.MM.DD", "2026.12.20": "YYYY.MM.DD", "2026.3": "YYYY.N1"}
VERSIONS = [*SCALVER, *CALVER]


def objection(ecosystem, text):
    settings = {"scheme": "calver", "format": CALVER[text]} if text in CALVER else {}
    return next(unpublishable(f"v{text}", case(ecosystems=[ecosystem], **settings)), None)


def refused_by_us(ecosystem):
    return [text for text in VERSIONS if objection(ecosystem, text)]


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*command, **environment):
    return subprocess.run(command, capture_output=True, text=True, env={**os.environ, **environment})


def test_python():
    def as_meant(text):
        try:
            return Version(text).is_prerelease == ("-" in text) and not Version(text).local
        except InvalidVersion:
            return False

    assert refused_by_us("python") == [text for text in VERSIONS if not as_meant(text)]
    assert "as stable" in objection("python", "1.2026.0-post.1").message


def test_npm():
    semver = Path(tool("npm")).resolve().parents[1] / "node_modules" / "semver"
    script = "console.log(JSON.stringify(process.argv.slice(2).map(v => require(process.argv[1]).clean(v, true))))"
    published = dict(zip(VERSIONS, json.loads(run("node", "-e", script, semver, *VERSIONS).stdout), strict=True))
    assert refused_by_us("npm") == [text for text in VERSIONS if published[text] != text]
    assert f"to `{published['2026.12.20.1']}`" in objection("npm", "2026.12.20.1").message


def test_cargo():
    def accepted(text):
        Path("Cargo.toml").write_text(f'[package]\nname = "a"\nversion = "{text}"\n[lib]\npath = "a.rs"')
        return run(tool("cargo"), "metadata", "--offline", "--no-deps", "--format-version=1").returncode == 0

    assert refused_by_us("cargo") == [text for text in VERSIONS if not accepted(text)]


def test_maven():
    jar = next((Path(tool("mvn")).resolve().parents[1] / "lib").glob("maven-artifact*.jar"))
    candidates = [text for text in SCALVER if "-" in text]
    pairs = [each for text in candidates for each in (text, "1.2026.0")]
    said = run("java", "-cp", jar, "org.apache.maven.artifact.versioning.ComparableVersion", *pairs).stdout
    assert refused_by_us("maven") == [text for text in candidates if f" {text} < 1.2026.0\n" not in said]


def test_docker():
    def accepted(text):  # the client checks the name before it calls the engine, and there is none
        return (
            "invalid reference"
            not in run(tool("docker"), "tag", "a", f"a:{text}", DOCKER_HOST="tcp://127.0.0.1:9").stderr
        )

    assert refused_by_us("docker") == [text for text in VERSIONS if not accepted(text)]


@pytest.mark.parametrize(
    ("path", "tag", "installs"),
    [
        ("", "v1.2026.0", True),
        ("/v2", "v2.2026.0", True),
        ("", "v2.2026.0", False),
        ("/v2", "v3.2026.0", False),
        ("", "1.2026.0", False),
        ("", "v1.2026.0+linux", False),
    ],
)
def test_go(repo, judged, tmp_path, path, tag, installs):
    module = f"github.com/acme/api{path}"
    repo.commit(files={"go.mod": f"// ours\nmodule {module} // here\n", ".scalver.toml": 'ecosystems = ["go"]'})
    assert judged("check", tag)["problems"] == ([] if installs else ["unpublishable"])
    repo.git("tag", tag)
    local = {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{repo.url}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://github.com/acme/api",
    }
    go = {
        "GOPROXY": "direct",
        "GONOSUMDB": "*",
        "GOFLAGS": "-modcacherw",
        "GOPATH": str(tmp_path / "go"),
        "GOTOOLCHAIN": "local",
    }
    listed = run(tool("go"), "list", "-m", "-versions", module, **local, **go, GIT_ALLOW_PROTOCOL="file")
    assert listed.stdout.split()[:1] == [module], listed.stderr
    assert (tag in listed.stdout.split()) == installs


def test_advice_to_open_a_major_says_what_go_needs_for_it(repo, judged):
    repo.commit(files={"go.mod": "module example.com/api\n", ".scalver.toml": 'ecosystems = ["go"]'})
    repo.release("v1.20260301.0")
    repo.commit()
    assert "`example.com/api/v2`" in judged("check", "v1.2026.0")["findings"][0]["fix"]
