"""The CI run that a command is part of, read from the variables that CI systems set."""

import hashlib
import json
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import quote

from bot.git.checkout import without_password


class CiRun(NamedTuple):
    url: str
    job: str  # the same when the job is retried


# The first entry whose variables are all set applies.
_SYSTEMS = (
    CiRun("{GITHUB_SERVER_URL}/{GITHUB_REPOSITORY}/actions/runs/{GITHUB_RUN_ID}", "{GITHUB_RUN_ID} {GITHUB_JOB}"),
    # GitLab. The job's own link lets the bot tell it from other running jobs.
    CiRun("{CI_JOB_URL}", "{CI_PIPELINE_ID} {CI_JOB_NAME}"),
    CiRun("{CI_PIPELINE_URL}", "{CI_PIPELINE_URL}"),  # Woodpecker
    CiRun("{BUILDKITE_BUILD_URL}", "{BUILDKITE_BUILD_ID}"),
    CiRun("{CIRCLE_BUILD_URL}", "{CIRCLE_WORKFLOW_WORKSPACE_ID} {CIRCLE_JOB}"),
    CiRun("{SYSTEM_COLLECTIONURI}{SYSTEM_TEAMPROJECTID}/_build/results?buildId={BUILD_BUILDID}", "{BUILD_BUILDID}"),
    CiRun(
        "https://bitbucket.org/{BITBUCKET_REPO_FULL_NAME}/pipelines/results/{BITBUCKET_BUILD_NUMBER}",
        "{BITBUCKET_BUILD_NUMBER}",
    ),
    CiRun("{BUILD_URL}", "{BUILD_URL}"),  # Jenkins
)


def current_run(environment: Mapping[str, str]) -> CiRun | None:
    """Return the run that these variables describe, or None outside a known CI system."""
    values = {name: value for name, value in environment.items() if value}
    for system in _SYSTEMS:
        with suppress(KeyError):
            url = quote(without_password(system.url.format_map(values)), safe=":/?#&=%+", errors="replace")
            return CiRun(url, system.job.format_map(values))
    return None


def idempotency_key(run: CiRun | None, body: Mapping[str, object]) -> str:
    """Return a key that is the same whenever this job sends this body. The link is left out: a retry may change it.

    Outside CI the key is random, which still makes it safe to send the body again after a lost answer.
    """
    if run is None:
        return uuid.uuid4().hex
    return hashlib.sha256(json.dumps([run.job, {**body, "run_url": None}], sort_keys=True).encode()).hexdigest()
