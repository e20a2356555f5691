"""The warning for a reused CI checkout, whose old tags would make `next` offer a version that is taken."""

from bot.basics.text import code, count
from bot.git.checkout import Checkout
from bot.git.quick_remote import default_remote, tag_names_if_quick
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Version


def stale_checkout(checkout: Checkout, history: History) -> Finding | None:
    """Return a warning if the remote has versions of this project that the clone lacks."""
    remote = default_remote(checkout)
    if remote is None:
        return None
    names = tag_names_if_quick(checkout, remote)
    missing = {
        name: version.key
        for name in names
        if name not in checkout.tag_ids
        and history.settings.owns(name)
        and isinstance(version := history.parse(name), Version)
    }
    if not missing:
        return None
    highest = max(missing, key=missing.__getitem__)
    listed = code(highest) if len(missing) == 1 else f"{count(len(missing), 'version tag')}, up to {code(highest)}"
    message = f"This clone is out of date: it is missing {listed} from {code(remote)}."
    return finding("stale-checkout", message, f"Run `git fetch --tags {remote}`.")
