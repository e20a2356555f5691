"""Finding a GitLab server that is installed under a sub-path. Its URLs look just like those of nested groups."""

from collections.abc import Callable

from bot.basics.call_failures import Blocked, CallFailed, Throttled, Unreachable
from bot.forges.api import Refused
from bot.forges.protocol import Forge
from bot.model.forge_addresses import Location, possible_installations


async def find_installation(location: Location, connect: Callable[[Location], Forge]) -> Location:
    """Return the first way to read the URL under which the API knows the repository. All are on the same host."""
    failures: list[CallFailed] = []
    for candidate in possible_installations(location):
        try:
            await connect(candidate).current_name()
        except (Throttled, Unreachable):
            raise
        except CallFailed as failure:
            failures.append(failure)
        except (ValueError, LookupError, TypeError):  # a page of some other application
            failures.append(Blocked(f"{candidate.site} has no API at the expected address. Set `api_url`"))
        else:
            return candidate
    raise min(failures, key=_relevance_rank)


def _relevance_rank(failure: CallFailed) -> int:
    """Rank failures, lowest first. A refused token or an outage explains more than a 404 from a wrong address."""
    if isinstance(failure, Refused) and failure.status == 401:
        return 0
    return 2 if isinstance(failure, Blocked) else 1
