"""Backups whose open requests wait for a person, because they may have been decided since the backup was taken."""

from pathlib import Path

from bot.model.audit import ProjectAction
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply_in_transaction
from bot.store import audit_log, backup, projects, requests
from bot.store.database import Transaction


def back_up(transaction: Transaction, path: Path) -> int:
    """The requests are marked in the file itself, because a backup can also be put in place by copying it."""
    return backup.back_up(transaction, path, _mark_as_restored)


def restore(transaction: Transaction, path: Path) -> int:
    rows = backup.restore(transaction, path)
    _mark_as_restored(transaction)
    return rows


def _mark_as_restored(transaction: Transaction) -> None:
    names = sorted(projects.fingerprints(transaction))
    audit_log.add(transaction, [audit_log.Entry(name, ProjectAction.RESTORED) for name in names])
    for request in requests.in_states(transaction):
        apply_in_transaction(transaction, request.key, lifecycle.mark_restored, None)
