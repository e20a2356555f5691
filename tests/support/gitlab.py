"""A stand-in for GitLab's pipelines and commit statuses, as its API documentation and source describe them."""

from aiohttp import web

from tests.support.github_ci import timestamp

TOKEN = "a-forge-token"
DANGLING = ("parent_pipeline", "security_orchestration_policy", "ondemand_dast_scan", "webide")


class GitLab:
    """A job is a name and a status, and then True if it is allowed to fail."""

    def __init__(self, root="", path="acme/api"):
        self.root, self.path = root, path
        self.pipelines, self.protected_branches, self.calls = [], set(), []

    @classmethod
    async def behind(cls, world):
        gitlab = cls()
        world.project |= {"forge": "gitlab", "api_url": f"{await world.host(gitlab.routes())}/api/v4"}
        world.environment["SCALVER_GIT_TOKEN"] = TOKEN
        return gitlab

    def pipeline(self, ref, commit, status, source="push", jobs=()):
        number = len(self.pipelines) + 1
        pipeline = {"id": number, "ref": ref, "sha": commit, "status": status, "source": source, "jobs": []}
        pipeline |= {"created_at": timestamp(), "web_url": f"https://gitlab.test/pipelines/{number}", "bridges": []}
        self.pipelines.append(pipeline)
        for job in jobs:
            self._add_job(pipeline, *job)
        return pipeline

    def child(self, parent, status, jobs=(), allow_failure=False):
        """Without `strategy: depend`, the trigger job passes as soon as the child pipeline is created."""
        child = self.pipeline(parent["ref"], parent["sha"], status, "parent_pipeline", jobs)
        bridge = {"id": child["id"], "name": f"child {child['id']}", "status": "success"}
        parent["bridges"].append({**bridge, "allow_failure": allow_failure, "downstream_pipeline": child})
        return child

    def _add_job(self, pipeline, name, status, allow_failure=False):
        number = pipeline["id"] * 1000 + len(pipeline["jobs"])
        job = {"id": number, "name": name, "status": status, "allow_failure": allow_failure}
        pipeline["jobs"].append({**job, "target_url": f"https://gitlab.test/jobs/{number}"})

    def routes(self):
        project = self.root + "/api/v4/projects/{project}"
        table = [
            ("GET", "", lambda request: {"path_with_namespace": self.path}),
            ("GET", "/pipelines", self._list_pipelines),
            ("GET", "/pipelines/{number}/jobs", lambda request: self._numbered(request)["jobs"]),
            ("GET", "/pipelines/{number}/bridges", lambda request: self._numbered(request)["bridges"]),
            ("GET", "/repository/commits/{sha}/statuses", self._list_statuses),
            ("POST", "/statuses/{sha}", self._post_status),
        ]
        return [web.route(method, project + path, self._guarded(handler)) for method, path, handler in table]

    def _guarded(self, handler):
        async def guarded(request):
            self.calls.append(request.path)
            if request.headers.get("Authorization") != f"Bearer {TOKEN}":
                return web.json_response({"message": "401 Unauthorized"}, status=401)
            if request.match_info["project"] != self.path:
                return web.json_response({"message": "404 Project Not Found"}, status=404)
            reply = handler(request, await request.json()) if request.method == "POST" else handler(request)
            return reply if isinstance(reply, web.Response) else web.json_response(reply)

        return guarded

    def _numbered(self, request):
        return self.pipelines[int(request.match_info["number"]) - 1]

    def _list_pipelines(self, request):
        """Newest first, and without child pipelines."""
        return [
            {key: value for key, value in each.items() if key not in ("jobs", "bridges")}
            for each in reversed(self.pipelines)
            if each["sha"] == request.query["sha"] and each["source"] != "parent_pipeline"
            if request.query.get("ref", each["ref"]) == each["ref"]
        ]

    def _with_statuses(self, commit, pipeline_id):
        return [
            each
            for each in self.pipelines
            if each["sha"] == commit and each["source"] not in DANGLING and int(pipeline_id or each["id"]) == each["id"]
        ]

    def _list_statuses(self, request):
        pipelines = self._with_statuses(request.match_info["sha"], request.query.get("pipeline_id"))
        return [job for each in pipelines for job in each["jobs"]]

    def _post_status(self, request, body):
        """The status becomes a job of a pipeline, whose state is then worked out again from its jobs."""
        if body["ref"] in self.protected_branches:
            return web.json_response({"message": "403 Forbidden"}, status=403)
        commit = request.match_info["sha"]
        matching = [each for each in self._with_statuses(commit, body.get("pipeline_id")) if each["ref"] == body["ref"]]
        pipeline = matching[-1] if matching else self.pipeline(body["ref"], commit, "created", "external")
        self._add_job(pipeline, body["name"], body["state"])
        statuses = {job["status"] for job in pipeline["jobs"] if not job["allow_failure"]}
        pipeline["status"] = next(each for each in ("running", "manual", "failed", "success") if each in statuses)
        return body
