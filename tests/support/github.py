"""A stand-in for GitHub's API, and a real git server over HTTP that accepts its tokens."""

import asyncio
import base64
import hashlib
import os
import secrets
import time
from datetime import UTC, datetime

import jwt
from aiohttp import web
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.github_ci import Actions

APP_ID = "4242"
_KEY = rsa.generate_private_key(public_exponent=65537, key_size=2048)
APP_KEY = _KEY.private_bytes(
    serialization.Encoding.PEM, serialization.PrivateFormat.TraditionalOpenSSL, serialization.NoEncryption()
).decode()


class GitHub(Actions):
    def __init__(self, root):
        super().__init__()
        self.root = root
        self.personal_token = f"token-{secrets.token_hex(12)}"
        self.tokens = {self.personal_token: float("inf")}
        self.token_seconds = 3600
        self.check_runs, self.statuses, self.releases = {}, {}, []
        self.counted_calls = 0  # those that use up the rate limit
        self.full_name = "acme/api"
        self.refuse = None  # called with each request to the API, and may return a response in its place
        self.requests = []
        self.git_users = set()
        self.conversations = []  # the service of each
        self.git_is_down = False
        self.during_git = None  # awaited while git's client waits for an answer

    @classmethod
    async def behind(cls, world):
        github = cls(world.folder)
        url = await world.host(github.routes())
        world.project |= {"url": f"{url}/acme/api.git", "forge": "github"}
        world.environment |= {"GITHUB_API_URL": f"{url}/api/v3", "SCALVER_GIT_TOKEN": github.personal_token}
        return github

    async def hold_git(self, start):
        """Await `start`, and hold the git call that follows. Returns the event that lets it go on."""
        reached, go_on = asyncio.Event(), asyncio.Event()

        async def hold():
            self.during_git = None
            reached.set()
            await go_on.wait()

        self.during_git = hold
        await start
        await reached.wait()
        return go_on

    def routes(self):
        repository = "/api/v3/repos/acme/api"
        return [
            web.get(f"{repository}/installation", self._installation),
            web.post("/api/v3/app/installations/7/access_tokens", self._grant),
            web.get(repository, self._with_token(self._repository)),
            web.get(repository + "/commits/{sha}/check-runs", self._with_token(self._check_runs)),
            web.get(repository + "/commits/{sha}/status", self._with_token(self._combined_status)),
            web.post(repository + "/statuses/{sha}", self._with_token(self._set_status)),
            web.get(f"{repository}/actions/runs", self._with_token(self._workflow_runs)),
            web.get(repository + "/actions/runs/{id}/pending_deployments", self._with_token(self._deployments)),
            web.get(repository + "/commits/{sha}/check-suites", self._with_token(self._check_suites)),
            web.get(f"{repository}/releases", self._with_token(self._releases)),
            web.post(f"{repository}/releases", self._with_token(self._release)),
            web.route("*", "/acme/{path:.*}", self._git),
        ]

    def _valid(self, token):
        return self.tokens.get(token, 0) > time.time()

    def _with_token(self, handler):
        async def guarded(request):
            if not self._valid(request.headers.get("Authorization", "").partition(" ")[2]):
                return web.json_response({"message": "Bad credentials"}, status=401)
            await self._record(request)
            refusal = self.refuse and self.refuse(request)
            refusal = await refusal if asyncio.iscoroutine(refusal) else refusal
            return self._unless_unchanged(request, await handler(request) if refusal is None else refusal)

        return guarded

    def _unless_unchanged(self, request, response):
        """An ETag holds only for the token that got it, and a 304 is free."""
        if request.method == "GET" and response.status == 200:
            digest = hashlib.sha256(request.headers["Authorization"].encode() + response.body).hexdigest()
            response.headers["ETag"] = f'W/"{digest}"'
            if request.headers.get("If-None-Match") == response.headers["ETag"]:
                return web.Response(status=304)
        self.counted_calls += 1
        return response

    async def _record(self, request):
        body = await request.json() if request.method == "POST" else None
        self.requests.append((request.method.lower(), request.path.removeprefix("/api/v3"), dict(request.query), body))

    async def _verify_app(self, request):
        await self._record(request)
        claims = jwt.decode(request.headers["Authorization"].partition(" ")[2], _KEY.public_key(), ["RS256"])
        assert claims["iss"] == APP_ID
        assert claims["exp"] <= time.time() + 600

    async def _installation(self, request):
        await self._verify_app(request)
        return web.json_response({"id": 7})

    async def _grant(self, request):
        await self._verify_app(request)
        assert await request.json() == {"repositories": ["api"]}
        token, until = f"ghs_{APP_ID}_{secrets.token_hex(8)}.a-b.c", time.time() + self.token_seconds
        self.tokens[token] = until
        expires_at = f"{datetime.fromtimestamp(until, UTC):%Y-%m-%dT%H:%M:%SZ}"
        return web.json_response({"token": token, "expires_at": expires_at}, status=201)

    async def _repository(self, request):
        return web.json_response({"full_name": self.full_name})

    def _page(self, request, key, items):
        size, page = min(int(request.query.get("per_page", 30)), 100), int(request.query.get("page", 1))
        more = {"Link": f'<{request.url.update_query(page=page + 1)}>; rel="next"'} if len(items) > page * size else {}
        return web.json_response({"total_count": len(items), key: items[(page - 1) * size : page * size]}, headers=more)

    async def _check_runs(self, request):
        runs = [
            {"name": name, "status": "completed" if conclusion else "in_progress", "conclusion": conclusion}
            for name, conclusion in self.check_runs.get(request.match_info["sha"], {}).items()
        ]
        return self._page(request, "check_runs", runs + self.attempts.get(request.match_info["sha"], []))

    async def _workflow_runs(self, request):
        runs = [each for each in self.workflow_runs if each["head_sha"] == request.query["head_sha"]]
        return self._page(request, "workflow_runs", runs)

    async def _check_suites(self, request):
        return self._page(request, "check_suites", self.check_suites(request.match_info["sha"]))

    async def _deployments(self, request):
        reviewed = [{"wait_timer": 0, "reviewers": [{"type": "Team"}]}]
        return web.json_response(self.pending_deployments.get(int(request.match_info["id"]), reviewed))

    async def _releases(self, request):
        return web.json_response(self.releases[::-1][:100])

    async def _combined_status(self, request):
        return self._page(request, "statuses", list(self.statuses.get(request.match_info["sha"], {}).values()))

    async def _set_status(self, request):
        status = await request.json()
        if len(status["description"]) > 140 or status["state"] not in ("error", "failure", "pending", "success"):
            return _invalid("Status", "description", "custom")
        self.statuses.setdefault(request.match_info["sha"], {})[status["context"]] = status
        return web.json_response(status, status=201)

    async def _release(self, request):
        release = await request.json()
        if not release.get("draft") and any(each["tag_name"] == release["tag_name"] for each in self.releases):
            return _invalid("Release", "tag_name", "already_exists")
        if len(release["body"]) > 125_000 or release["make_latest"] not in ("true", "false", "legacy"):
            return _invalid("Release", "body", "custom")
        self.releases.append(release)
        return web.json_response(release, status=201)

    async def _git(self, request):
        scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
        user, _, token = (
            base64.b64decode(credentials).decode().partition(":") if scheme == "Basic" else (scheme, "", credentials)
        )
        if not self._valid(token):
            return web.Response(status=401, headers={"WWW-Authenticate": 'Basic realm="git"'})
        self.git_users.add(user)
        self.conversations += request.query.getall("service", [])
        if self.during_git:
            await self.during_git()
        if self.git_is_down:
            return web.Response(status=503)
        cgi = {
            "PATH": os.environ["PATH"],
            "GIT_PROJECT_ROOT": str(self.root),
            "GIT_HTTP_EXPORT_ALL": "1",
            "REMOTE_USER": user,
            "REQUEST_METHOD": request.method,
            "PATH_INFO": request.path,
            "QUERY_STRING": request.query_string,
            "CONTENT_TYPE": request.content_type,
            "HTTP_CONTENT_ENCODING": request.headers.get("Content-Encoding", ""),
            "GIT_PROTOCOL": request.headers.get("Git-Protocol", ""),
        }
        pipe = asyncio.subprocess.PIPE
        backend = await asyncio.create_subprocess_exec("git", "http-backend", stdin=pipe, stdout=pipe, env=cgi)
        head, _, body = (await backend.communicate(await request.read()))[0].partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().split("\r\n"))
        return web.Response(status=int(headers.pop("Status", "200")[:3]), headers=headers, body=body)


def _invalid(resource, field, code):
    errors = [{"resource": resource, "field": field, "code": code}]
    return web.json_response({"message": "Validation Failed", "errors": errors}, status=422)
