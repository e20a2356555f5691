"""Backups whose open requests wait for a person, because they may have been decided since the backup was taken."""

from pathlib import Path

from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply_in_transaction
from bot.store import backup, requests
from bot.store.database import Transaction


def back_up(transaction: Transaction, path: Path) -> int:
    """The requests are marked in the file itself, because a backup can also be put in place by copying it."""
    return backup.back_up(transaction, path, _mark_open_requests)


def restore(transaction: Transaction, path: Path) -> int:
    rows = backup.restore(transaction, path)
    _mark_open_requests(transaction)
    return rows


def _mark_open_requests(transaction: Transaction) -> None:
    for request in requests.in_states(transaction):
        apply_in_transaction(transaction, request.key, lifecycle.mark_restored, None)
