"""Bringing the pending work into line with new settings, at a start or a reload."""

import time
from functools import partial

from bot.config.config import Config
from bot.model.request import State
from bot.model.transitions import lifecycle, voting
from bot.releases.apply_transition import apply_in_transaction, queue_card
from bot.store import outbox, repositories, requests, schedules
from bot.store.database import Transaction, disable_lock_timeout, signal

NOW_WATCH_ONLY = "The project is now watch-only (`watch_only = true`), so the bot does not tag it."


def apply_config(transaction: Transaction, config: Config) -> None:
    """Update the open requests, and have repositories, CI and messages tried again. Webhooks may have been missed."""
    disable_lock_timeout(transaction)
    repositories.make_due(transaction, time.time())
    schedules.sync_with_config(transaction, config)
    outbox.reroute(transaction, {project.name: project.channel for project in config.projects})
    for request in requests.in_states(transaction):
        if (project := config.project(request.project)) is None:
            continue
        if project.watch_only:
            may_be_pushed_already = request.state == State.APPROVED and request.push.tag_object
            if not may_be_pushed_already:  # Otherwise `publish` ends it, after a sync has looked for its tag.
                end = partial(lifecycle.supersede, why=NOW_WATCH_ONLY)
                apply_in_transaction(transaction, request.key, end, project)
            continue
        if request.state == State.PENDING:
            apply_in_transaction(
                transaction, request.key, partial(voting.apply_new_policy, policy=project.approval_policy), project
            )
        has_moved = request.card.channel != project.channel and request.deadline > time.time()
        if has_moved or request.state == State.PENDING:  # a pending card names the approvers
            queue_card(transaction, request, project.channel)
    requests.poll_ci_now(transaction)
    signal(transaction, requests.DEADLINES)
