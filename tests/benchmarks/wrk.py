"""Webhook load from wrk."""

import asyncio
import json
import shutil
from typing import NamedTuple

from tests.support.forges import sign, tag_push
from tests.support.world import WEBHOOK_SECRET

SCRIPT = """
wrk.method, wrk.body = "POST", [==[%s]==]
%s
local sent = 0
function request()
  sent = sent + 1
  wrk.headers["X-GitHub-Delivery"] = os.time() .. "-" .. sent
  return wrk.format()
end
function done(summary, latency)
  local failed = summary.errors.status + summary.errors.timeout + summary.errors.read + summary.errors.connect
  local seconds, p99 = summary.duration / 1e6, latency:percentile(99) / 1000
  print(string.format("[%%d, %%f, %%f, %%d]", summary.requests, seconds, p99, failed))
end
"""


class Load(NamedTuple):
    answered: int
    seconds: float
    p99_ms: float
    failed: int

    @property
    def rate(self):
        return self.answered / self.seconds


def tag_webhook():
    """About 7 kB, mostly the repository's addresses, as GitHub's are."""
    event, payload = tag_push("github", "v1.20260315.0", "a" * 40)
    payload["repository"] |= {
        f"link_{n}_url": f"https://api.forge.example/repos/acme/api/things/{n}" for n in range(95)
    }
    payload["repository"] |= {"name": "api", "owner": {"login": "acme"}}
    return sign("github", event, payload, WEBHOOK_SECRET)


async def wrk(folder, url, seconds, connections=64):
    assert shutil.which("wrk"), "install wrk"
    assert url.startswith("http://127.0.0.1:")
    webhook, script = tag_webhook(), folder / "webhook.lua"
    headers = "\n".join(f'wrk.headers["{name}"] = "{value}"' for name, value in webhook.headers.items())
    script.write_text(SCRIPT % (webhook.body.decode(), headers))
    options = ["--threads", "1", "--connections", str(connections), "--duration", f"{seconds}s", "--timeout", "10s"]
    process = await asyncio.create_subprocess_exec(
        "wrk", *options, "--script", script, f"{url}/webhooks", stdout=asyncio.subprocess.PIPE
    )
    load = Load(*json.loads((await process.communicate())[0].splitlines()[-1]))
    assert not load.failed, load
    return load
