"""What a git URL says about its forge, and how each forge spells its pages."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple
from urllib.parse import quote, urlsplit

Forge = Literal["github", "gitlab", "gitea", "bitbucket", "bitbucket-dc"]


class _Pages(NamedTuple):
    commit: str
    tag: str
    compare: str
    pull_request: str


_PAGES = {
    "github": _Pages("/commit/{sha}", "/releases/tag/{name}", "/compare/{old}...{new}", "/pull/{number}"),
    "gitlab": _Pages("/-/commit/{sha}", "/-/tags/{name}", "/-/compare/{old}...{new}", "/-/merge_requests/{number}"),
    "gitea": _Pages("/commit/{sha}", "/src/tag/{name}", "/compare/{old}...{new}", "/pulls/{number}"),
    "bitbucket": _Pages("/commits/{sha}", "/src/{name}", "/branches/compare/{new}%0D{old}", "/pull-requests/{number}"),
    "bitbucket-dc": _Pages(
        "/commits/{sha}",
        "/browse?at=refs/tags/{name}",
        "/compare/commits?sourceBranch={new}&targetBranch={old}",
        "/pull-requests/{number}",
    ),
    "azure": _Pages(
        "/commit/{sha}",
        "?version=GT{name}",
        "/branchCompare?baseVersion=GT{old}&targetVersion=GC{new}",
        "/pullrequest/{number}",
    ),
}
_HOST_WORDS: dict[str, Forge] = {
    "github": "github",
    "gitlab": "gitlab",
    "gitea": "gitea",
    "forgejo": "gitea",
    "codeberg": "gitea",
    "bitbucket": "bitbucket-dc",
}
_BITBUCKET_SSH_PORT = 7999
_HOSTED = ("github.com", "gitlab.com", "bitbucket.org", "codeberg.org")
_HOSTED_ON_WEB = rf"www\.({'|'.join(map(re.escape, _HOSTED))})"
# As in ssh.github.com, and in the aliases that people give a second account: github.com-work, github-work.
_HOSTED_OVER_SSH = rf"(?:[\w-]+\.)?({'|'.join(map(re.escape, _HOSTED))})(?:[-_][\w-]+)?|(github|gitlab)[-_][\w-]+"
_API_PATHS = {"github": "/api/v3", "gitlab": "/api/v4", "gitea": "/api/v1", "bitbucket-dc": "/rest"}


class Location(NamedTuple):
    site: str  # the forge's web address; empty for a repository on this machine
    repository: str  # as webhooks name it
    forge: Forge | None


def locate(url: str, behind_alias: Callable[[str], str] = str) -> Location:
    """Return the forge and repository that a git URL names. `behind_alias` resolves an ssh alias to its host."""
    if scp := re.fullmatch(r"([^/:]+):(?!//)/?(.*)", url):
        url = f"ssh://{scp[1]}/{scp[2]}"
    parts = urlsplit(url)
    path, host = parts.path.strip("/").removesuffix(".git"), parts.hostname or ""
    if parts.scheme == "file":
        return Location("", "/".join(path.split("/")[-2:]), None)
    on_web = parts.scheme in ("http", "https")
    site = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}" if on_web else f"https://{host}"
    if not on_web and not re.search(r"\.[a-z]+$|^[0-9.:a-f]+$", host):
        site = f"https://{(host := behind_alias(host))}"
    if hosted := re.fullmatch(_HOSTED_ON_WEB if on_web else _HOSTED_OVER_SSH, host):
        host = next(each for each in _HOSTED if each.startswith(next(filter(None, hosted.groups()))))
        site = f"https://{host}"
    forge = next((forge for word, forge in _HOST_WORDS.items() if word in host.split(".")), None)
    if host == "bitbucket.org":
        return Location(site, path, "bitbucket")
    data_center = re.fullmatch(r"(.*/)?scm/([^/]+/[^/]+)", path)
    if data_center and on_web and forge in (None, "bitbucket-dc"):
        return Location(f"{site}/{data_center[1] or ''}".rstrip("/"), data_center[2], "bitbucket-dc")
    return Location(site, path, "bitbucket-dc" if parts.port == _BITBUCKET_SSH_PORT else forge)


def possible_installations(location: Location) -> list[Location]:
    """Return each way to divide a web URL's path into a sub-path of the forge and a repository, from the root on."""
    if location.site.partition("://")[2] in _HOSTED:
        return [location]
    parts = location.repository.split("/")
    return [
        Location("/".join([location.site, *parts[:cut]]), "/".join(parts[cut:]), location.forge)
        for cut in range(max(1, len(parts) - 1))
    ]


def under_sub_path(location: Location, forge: Forge | None, repository: str | None, api_url: str | None) -> Location:
    """Move the forge's sub-path from the repository's name to the site, where the settings show that there is one."""
    candidates = possible_installations(location)
    if forge == "gitea":  # it has no nested groups
        return candidates[-1]
    api_root = urlsplit(api_url or "").path.rpartition("/api/")[0]
    for candidate in candidates[1:]:
        if candidate.repository.lower() == (repository or "").lower() or urlsplit(candidate.site).path == api_root:
            return candidate
    return location


def api_address(site: str, forge: Forge) -> str | None:
    if forge == "bitbucket":
        return "https://api.bitbucket.org/2.0" if site == "https://bitbucket.org" else None
    if forge == "github" and re.fullmatch(r"https://(github\.com|[\w-]+\.ghe\.com)", site):
        return site.replace("//", "//api.")
    return site + _API_PATHS[forge] if site else None


def home_page(location: Location, forge: str | None) -> str | None:
    if not location.site:
        return None
    if forge != "bitbucket-dc":
        return f"{location.site}/{location.repository}"
    key, _, slug = location.repository.partition("/")
    owner = f"users/{key[1:]}" if key.startswith("~") else f"projects/{key.upper()}"
    return f"{location.site}/{owner}/repos/{slug}"


class Links(NamedTuple):
    """A repository's pages. Each is None while the forge is unknown."""

    forge: str | None = None
    home: str | None = None

    def commit(self, sha: str) -> str | None:
        return self._page("commit", sha=sha)

    def tag(self, name: str) -> str | None:
        return self._page("tag", name=name)

    def compare(self, old: str, new: str) -> str | None:
        return self._page("compare", old=old, new=new)

    def pull_request(self, number: str) -> str | None:
        return self._page("pull_request", number=number)

    def _page(self, page: str, **names: str) -> str | None:
        if not self.forge or not self.home:
            return None
        path: str = getattr(_PAGES[self.forge], page)
        return self.home.rstrip("/") + path.format_map({key: quote(name) for key, name in names.items()})


def links_to(location: Location, forge: str | None, home: str | None = None) -> Links:
    """Return the links to a repository's pages. For Azure DevOps, links are all that is supported."""
    if forge is None and location.site.endswith(("dev.azure.com", ".visualstudio.com")):
        if over_ssh := re.fullmatch("v3/([^/]+/[^/]+)/([^/]+)", location.repository):
            location = Location("https://dev.azure.com", f"{over_ssh[1]}/_git/{over_ssh[2]}", None)
        forge = "azure"
    return Links(forge, home or home_page(location, forge))
