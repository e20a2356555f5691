"""Histories in memory, for tests of the pure rules."""

from datetime import date
from typing import NamedTuple

from bot.model.options import Options
from bot.model.shipped import DifferenceSummary
from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history
from bot.versioning import judge
from bot.versioning.validation import make_version_settings

TODAY = date(2026, 3, 15)
HEAD = "abcdef1" + "0" * 33


class Commit(NamedTuple):
    """Contains every other commit, or only those in `ancestors`."""

    sha: str = HEAD
    ancestors: frozenset | None = None
    breaking: object = None

    def is_reached_through(self, release, other):
        return False

    def contains(self, other):
        return self.ancestors is None or other in self.ancestors

    def difference_summary(self, release):
        return DifferenceSummary(added=1, breaking=self.breaking)


def commit_of(name):
    return f"commit of {name}"


def case(tags=(), deleted=(), contains=None, breaking=None, today=TODAY, **settings):
    live, gone = ([Tag(name, commit_of(name)) for name in names] for names in (tags, deleted))
    ancestors = None if contains is None else frozenset(map(commit_of, contains))
    return VersionContext(
        new_history(make_version_settings(settings), live, gone), Commit(HEAD, ancestors, breaking), today
    )


def codes(name, tags=(), **facts):
    return [each.code for each in judge.check(name, case(tags, **facts))]


def following(tags=(), options=None, **facts):
    """The next tag, or the code of the refusal."""
    proposal = judge.propose(Options(**(options or {})), case(tags, **facts))
    return proposal.tag or proposal.findings[0].code


def key(name, **settings):
    return case(**settings).history.parse(name).key
