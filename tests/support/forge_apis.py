"""A stand-in for each forge's API, over one account of what its CI has done."""

from typing import NamedTuple

from aiohttp import web

from tests.support.github import GitHub

TOKEN, COMMIT, NOW = "a-forge-token", "c0ffee" + "0" * 34, "2026-03-15T09:00:00Z"


class Job(NamedTuple):
    name: str
    state: str  # running, passed, failed or allowed, which has failed and may


class Pipeline(NamedTuple):
    ref: str
    state: str
    commit: str = COMMIT


def words(running, passed, failed, allowed):
    return {"running": running, "passed": passed, "failed": failed, "allowed": allowed}


class StandIn:
    """`jobs` and `pipelines` are oldest first, and a job's name comes again for a rerun."""

    scheme, page_size = "Bearer", 100

    def __init__(self):
        self.jobs, self.pipelines, self.statuses, self.releases = [], [], [], []
        self.refuse, self.calls = None, 0

    def routes(self):
        return [web.route(method, self.base + path, self._guarded(handler)) for method, path, handler in self.table()]

    def _guarded(self, handler):
        async def guarded(request):
            self.calls += 1
            if request.headers.get("Authorization") != f"{self.scheme} {TOKEN}":
                return web.json_response({"message": "Unauthorized"}, status=401)
            if self.refuse and (refusal := self.refuse(request)) is not None:
                return refusal
            reply = handler(request, await request.json()) if request.body_exists else handler(request)
            return reply if isinstance(reply, web.Response) else web.json_response(reply)

        return guarded

    def cut(self, request, items):
        """One page of them, and the address of the next."""
        page = int(request.query.get("page", 1))
        more = len(items) > page * self.page_size
        return items[(page - 1) * self.page_size :][: self.page_size], more and request.url.update_query(page=page + 1)

    def linked(self, request, items):
        items, more = self.cut(request, items)
        return web.json_response(items, headers={"Link": f'<{more}>; rel="next"'} if more else {})

    def status(self, body, states, required):
        if body["state"] not in states or not all(map(body.get, required)) or len(body["description"]) > 255:
            return web.Response(status=400)
        self.statuses.append((body.get("context") or body["name"], states[body["state"]]))
        return web.Response(status=204)

    def release(self, request, body):
        if any(each["tag_name"] == body["tag_name"] for each in self.releases):
            return web.json_response({"message": "Release already exists"}, status=409)
        self.releases.append({"id": len(self.releases), **body})
        return self.releases[-1]


class GitHubApi(StandIn):
    """The scenarios' stand-in, told the same account."""

    forge, base = "github", "/api/v3"
    WORDS = words(None, "success", "failure", "neutral")

    def routes(self):
        self.github = GitHub(None)
        self.github.tokens, self.github.refuse, self.github.releases = (
            {TOKEN: float("inf")},
            self._before,
            self.releases,
        )
        return self.github.routes()

    def _before(self, request):
        github, self.calls = self.github, self.calls + 1
        github.workflow_runs.clear()
        github.attempts.clear()
        latest = {job.name: self.WORDS[job.state] for job in self.jobs}  # the default filter hides earlier attempts
        if latest:
            whole = next((word for word in ("failure", None) if word in latest.values()), "success")
            github.run_for("main", COMMIT, whole, jobs=latest.items())
        for each in self.pipelines:
            github.run_for(each.ref, each.commit, self.WORDS[each.state])
        if request.method == "POST" and "/statuses/" in request.path:
            body = github.requests[-1][3]
            self.statuses.append((body["context"], body["state"] == "success"))
        return self.refuse and self.refuse(request)


class GitLabApi(StandIn):
    forge, base = "gitlab", "/api/v4"
    WORDS = words("running", "success", "failed", "failed")

    def table(self):
        project = "/projects/{id:acme(%2F|/)api}"
        return [
            ("GET", project, lambda request: {"path_with_namespace": "acme/api"}),
            ("GET", f"{project}/pipelines", self._pipelines),
            ("GET", project + "/repository/commits/{sha}/statuses", self._jobs),
            ("GET", project + "/pipelines/{number}/bridges", lambda request: []),
            ("POST", project + "/statuses/{sha}", self._status),
            ("POST", f"{project}/releases", self.release),
        ]

    def _pipelines(self, request):
        assert "acme%2Fapi" in request.raw_path
        states = {job.name: job.state for job in self.jobs}.values()
        whole = next((state for state in ("running", "failed") if state in states), "passed")
        known = [*([Pipeline("main", whole, request.query["sha"])] if self.jobs else []), *self.pipelines]
        found = [
            {
                "id": number,
                "ref": ref,
                "sha": sha,
                "status": self.WORDS[state],
                "source": "schedule" if ref == "main" and number > 1 else "push",
                "created_at": NOW,
            }
            | {"web_url": f"https://gitlab.test/pipelines/{number}"}
            for number, (ref, state, sha) in enumerate(known, start=1)
            if sha == request.query["sha"] and request.query.get("ref", ref) == ref
        ]
        return self.linked(request, found[::-1])

    def _jobs(self, request):
        jobs = [
            {"id": number, "name": name, "status": self.WORDS[state], "allow_failure": state == "allowed"}
            for number, (name, state) in enumerate(self.jobs, start=1)
        ]
        return self.linked(request, jobs if request.query["pipeline_id"] == "1" else [])

    def _status(self, request, body):
        assert body.get("pipeline_id") == (1 if self.jobs else None), "it would make a stray pipeline"
        return self.status(body, {"success": True, "failed": False}, ["name", "ref"])


class GiteaApi(StandIn):
    forge, base, scheme, page_size = "gitea", "/api/v1", "token", 30
    WORDS = words("pending", "success", "failure", "warning")
    may_push = True
    root_url = None  # the public address, which its links name whatever address was called
    actions_statuses = ()

    def _stored_release(self, request):
        return self.releases[int(request.match_info["id"])]

    def handle_pushed_tag(self):
        """What its queue does, some time after the push."""
        for release in self.releases:
            release["draft"] = False

    def actions_job(self, run, context, status, description=""):
        known = {"id": 1000 + len(self.actions_statuses), "context": context, "status": status}
        known |= {"description": description, "target_url": f"/acme/api/actions/runs/{run}/jobs/0"}
        self.actions_statuses = [*self.actions_statuses, {**known, "url": "https://gitea.test/api/v1/repos/acme/api"}]

    def cut(self, request, items):
        items, more = super().cut(request, items)
        return items, more and (self.root_url + more.path_qs if self.root_url else more)

    def table(self):
        repository, states = "/repos/acme/api", {"success": True, "failure": False}
        return [
            ("GET", repository, lambda request: {"full_name": "acme/api", "permissions": {"push": self.may_push}}),
            ("GET", repository + "/releases/{id}", self._stored_release),
            ("PATCH", repository + "/releases/{id}", lambda request, body: self._stored_release(request).update(body)),
            ("GET", repository + "/commits/{sha}/statuses", self._statuses),
            ("GET", f"{repository}/actions/runs", self._runs),
            ("POST", repository + "/statuses/{sha}", lambda request, body: self.status(body, states, ["context"])),
            ("POST", f"{repository}/releases", self.release),
        ]

    def _statuses(self, request):
        listed = [
            {"id": number, "context": job.name, "status": self.WORDS[job.state]}
            for number, job in enumerate(self.jobs, 1)
        ]
        return self.linked(request, [*listed, *self.actions_statuses][::-1])

    def _runs(self, request):
        runs = [{"id": number, **self.run(each)} for number, each in enumerate(self.pipelines, start=1)]
        return {"total_count": len(runs), "workflow_runs": self.cut(request, runs[::-1])[0]}

    def run(self, pipeline):
        ref, state, sha = pipeline
        return {
            "head_sha": sha,
            "head_branch": ref if ref == "main" else "",
            "path": f"ci.yml@refs/{'heads' if ref == 'main' else 'tags'}/{ref}",
            "status": "in_progress" if state == "running" else "completed",
            "conclusion": self.WORDS[state],
            "started_at": NOW,
            "html_url": "https://gitea.test/runs/1",
        }


class ForgejoApi(GiteaApi):
    def run(self, pipeline):
        ref, state, sha = pipeline
        status = "running" if state == "running" else self.WORDS[state]
        known = {"prettyref": ref, "commit_sha": sha, "workflow_id": "ci.yml", "status": status, "created": NOW}
        return {**known, "html_url": "https://forgejo.test/runs/1"}


class BitbucketApi(StandIn):
    forge, base = "bitbucket", "/2.0"
    WORDS = words("INPROGRESS", "SUCCESSFUL", "FAILED", "SUCCESSFUL")

    def table(self):
        repository = "/repositories/acme/api"
        return [
            ("GET", repository, lambda request: {"full_name": "acme/api"}),
            ("GET", repository + "/commit/{sha}/statuses", self._statuses),
            ("GET", f"{repository}/pipelines/", self._pipelines),
            ("POST", repository + "/commit/{sha}/statuses/build", self.build),
        ]

    def _paged(self, request, items):
        items, more = self.cut(request, items)
        return {"values": items, **({"next": str(more)} if more else {})}

    def _statuses(self, request):
        """The same key overwrites."""
        latest = {job.name: {"key": job.name, "state": self.WORDS[job.state], "updated_on": NOW} for job in self.jobs}
        return self._paged(request, list(latest.values()))

    def _pipelines(self, request):
        """It passes the filters over, as the bot must allow for."""
        found = [
            {
                "build_number": number,
                "created_on": NOW,
                "target": {
                    "ref_type": "branch" if ref == "main" else "annotated_tag",
                    "ref_name": ref,
                    "commit": {"hash": sha},
                },
                "state": {"name": "IN_PROGRESS", "stage": {"name": state.upper()}}
                if state in ("running", "paused")
                else {"name": "COMPLETED", "result": {"name": self.WORDS[state]}},
            }
            for number, (ref, state, sha) in enumerate(self.pipelines, start=1)
        ]
        return self._paged(request, found[::-1])

    def build(self, request, body):
        too_long = len(body["key"]) > 40
        return (
            web.Response(status=400) if too_long else self.status(body, {"SUCCESSFUL": True, "FAILED": False}, ["url"])
        )


class DataCenterApi(BitbucketApi):
    forge, base = "bitbucket-dc", "/rest"

    def table(self):
        return [
            ("GET", "/api/1.0/projects/acme/repos/api", lambda request: {"slug": "api", "project": {"key": "acme"}}),
            ("GET", "/build-status/1.0/commits/{sha}", self._statuses),
            ("POST", "/build-status/1.0/commits/{sha}", self.build),
            ("POST", "/api/1.0/projects/acme/repos/api/commits/{sha}/builds", self._repository_build),
        ]

    required_builds = ()  # the keys that the "Required builds" merge check can see

    def _repository_build(self, request, body):
        self.required_builds = [*self.required_builds, body.get("parent")]
        return self.build(request, body)

    def _statuses(self, request):
        builds = [
            {"key": job.name, "state": self.WORDS[job.state], "dateAdded": at} for at, job in enumerate(self.jobs, 1)
        ]
        start = int(request.query.get("start", 0))
        end = start + self.page_size
        return {"values": builds[::-1][start:end], "isLastPage": end >= len(builds), "nextPageStart": end}


STAND_INS = [GitHubApi, GitLabApi, GiteaApi, ForgejoApi, BitbucketApi, DataCenterApi]
