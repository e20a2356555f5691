"""The schema. Times are seconds since the epoch. Change it only together with a migration."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Index, Integer, MetaData, Table, Text

from bot.model.actor import Actor
from bot.model.approval_policy import EligibilitySnapshot
from bot.model.ci import CiVerdict
from bot.model.commits import Change
from bot.model.release_spec import ReleaseSpec
from bot.model.request import RequestWarning
from bot.model.waiting_jobs import WaitingRun
from bot.schemes.base.findings import Finding
from bot.store.json_form import Records
from bot.store.payloads import TagNotice

REVISION = "0006"
metadata = MetaData()


def _serial() -> Column[int]:
    return Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True)


# A repository needs a sync while `hints` is ahead of `served`, or once `due_at` has come.
repositories = Table(
    "repositories",
    metadata,
    Column("key", Text, primary_key=True),
    Column("hints", BigInteger, nullable=False),
    Column("served", BigInteger, nullable=False),
    Column("due_at", Double, nullable=False),
    Column("synced_at", Double),
    Column("failures", Integer, nullable=False),
    Column("error", Text),
    Column("forge", Text),
    Column("web_url", Text),
    Column("enrolments", BigInteger, nullable=False),  # rises with each start and reload
)
# Hints that found their repository's row locked, perhaps by a hung replica, and did not wait for it.
late_hints = Table("late_hints", metadata, _serial(), Column("repository", Text, nullable=False))
# Replicas that run, or lately did. Among those not gone, the settings of the highest `generation` are in force.
replicas = Table(
    "replicas",
    metadata,
    Column("name", Text, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("generation", BigInteger, nullable=False),
    Column("rules", JSON, nullable=False),  # by project, for the others to decide clicks by
    Column("gone", Boolean, nullable=False),
    Column("seen_at", Double, nullable=False),
)
# One row holds a repository's webhooks from one group commit, as [delivery id, ref, target, actor].
deliveries = Table(
    "deliveries",
    metadata,
    _serial(),
    Column("repository", Text, nullable=False),
    Column("pushes", JSON, nullable=False),
    Column("received_at", Double, nullable=False),
    Index("deliveries_by_time", "repository", "received_at"),
)
# `revision` rises with each write; `rebuilt` is the last one that did more than add tags.
projects = Table(
    "projects",
    metadata,
    Column("name", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("rebuilt", BigInteger, nullable=False),
    Column("branch", Text, nullable=False),
    Column("head", Text, nullable=False),
    Column("facts", JSON, nullable=False),
    Column("saved_at", Double, nullable=False),
)
tags = Table(
    "tags",
    metadata,
    Column("project", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("commit", Text, nullable=False),
    Column("created", BigInteger, nullable=False),
    Column("object", Text, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("position", Integer, nullable=False),
    Column("findings", Records(list[Finding])),
    Index("tags_in_order", "project", "revision", "position"),
)
# Where a tag's findings were posted, and how they were resolved. Findings with no row here are open.
warned_tags = Table(
    "warned_tags",
    metadata,
    Column("project", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("commit", Text, primary_key=True),
    Column("notice", Records(TagNotice)),
    Column("channel", Text),
    Column("message_ts", Text),
    Column("settled", Text),
)
deleted_tags = Table(
    "deleted_tags",
    metadata,
    Column("project", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("commit", Text, primary_key=True),
)
branches = Table(
    "branches",
    metadata,
    Column("project", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("commit", Text, nullable=False),
)
version_warnings = Table(
    "version_warnings",
    metadata,
    Column("project", Text, primary_key=True),
    Column("branch", Text, primary_key=True),
    Column("version", Text, primary_key=True),
)
# request_rows.py says which field of a request each column holds.
requests = Table(
    "requests",
    metadata,
    _serial(),
    Column("key", Text, nullable=False, unique=True),
    Column("project", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("tag", Text, nullable=False),
    Column("commit", Text, nullable=False),
    Column("branch", Text, nullable=False),
    Column("spec", Records(ReleaseSpec), nullable=False),
    # Only earlier releases have filled these two. `spec` has taken their place.
    Column("command", Text, nullable=False, default=""),
    Column("note", Text, nullable=False, default=""),
    Column("reason", Text, nullable=False),
    Column("previous", Text),
    Column("changes", Records(list[Change]), nullable=False),
    Column("change_count", Integer, nullable=False),
    Column("requester", Records(Actor), nullable=False),
    Column("needed", Integer, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("expires_at", Double, nullable=False),
    Column("state", Text, nullable=False),
    Column("approvals", Records(list[Actor]), nullable=False),
    Column("waiting_for", Text),
    Column("detail", Text, nullable=False),
    Column("closed_by", Text),
    Column("attempt", Integer, nullable=False),
    Column("tag_object", Text),
    Column("tag_ids", JSON, nullable=False),
    Column("message_ts", Text),
    Column("repository", Text, nullable=False),
    Column("roll_call", Records(EligibilitySnapshot)),
    Column("restored", Boolean, nullable=False),
    Column("warnings", Records(list[RequestWarning]), nullable=False),
    Column("files_changed", Integer),
    Column("remind_at", Double),
    Column("approvers", JSON, nullable=False),
    Column("override", Text),
    Column("checks", Records(CiVerdict)),
    Column("ci", Records(CiVerdict)),
    Column("pipeline_failed", Boolean, nullable=False),
    Column("ci_since", Double),
    Column("ci_due_at", Double),
    Column("waiting_runs", Records(list[WaitingRun]), nullable=False),
    Index("requests_by_ci", "ci_due_at"),
    Index("requests_by_state", "state", "project"),
    Index("requests_by_tag", "project", "tag"),
)
# Each project's latest freeze that was not booked. It `is_over` once its end has been announced.
freezes = Table(
    "freezes",
    metadata,
    Column("project", Text, primary_key=True),
    Column("key", Text, nullable=False),
    Column("owner", Records(Actor), nullable=False),
    Column("reason", Text, nullable=False),
    Column("starts_at", Double, nullable=False),
    Column("ends_at", Double, nullable=False),
    Column("is_over", Boolean, nullable=False),
)
# A booking applies between its two times unless it is cancelled. `state` otherwise only says what has been announced.
freeze_bookings = Table(
    "freeze_bookings",
    metadata,
    _serial(),
    Column("key", Text, nullable=False),
    Column("project", Text, nullable=False),
    Column("owner", Records(Actor), nullable=False),
    Column("reason", Text, nullable=False),
    Column("starts_at", Double, nullable=False),
    Column("ends_at", Double, nullable=False),
    Column("state", Text, nullable=False),
    Index("freeze_bookings_by_key", "key", "project", unique=True),
    Index("freeze_bookings_by_project", "project", "ends_at"),
)
# The keys of calls from CI that were answered with a request that was already open.
request_aliases = Table(
    "request_aliases",
    metadata,
    Column("key", Text, primary_key=True),
    Column("request_key", Text, nullable=False),
)
# The column `wording` is the cron line and time zone that `next_at` was worked out from.
schedules = Table(
    "schedules",
    metadata,
    Column("project", Text, primary_key=True),
    Column("wording", Text, nullable=False),
    Column("next_at", Double, nullable=False),
)
# A lane is a Slack channel, or one kind of call to one project's forge. Each is sent in order.
outbox = Table(
    "outbox",
    metadata,
    _serial(),
    Column("lane", Text, nullable=False),
    Column("project", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("payload", JSON, nullable=False),
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("not_before", Double, nullable=False),
    Column("error", Text),
    Column("blocked", Boolean, nullable=False),
    Column("created_at", Double, nullable=False),
    Index("outbox_by_lane", "state", "lane", "id"),
)
# Rate limits that all replicas keep to, by Slack method or by channel.
holds = Table(
    "holds",
    metadata,
    Column("name", Text, primary_key=True),
    Column("until", Double, nullable=False),
)
events = Table(
    "events",
    metadata,
    _serial(),
    Column("at", Double, nullable=False),
    Column("project", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("tag", Text, nullable=False),
    Column("commit", Text, nullable=False),
    Column("request", BigInteger),
    Column("actor", Text),
    Column("actor_name", Text),
    Column("detail", Text),
)
