"""The commands and exercises that the sandbox's page suggests. Each is offered only if the repository allows it."""

from dataclasses import dataclass
from datetime import UTC, datetime

from bot.basics.text import code
from bot.config.project import Project
from bot.schemes.base.history import History
from bot.schemes.registry import new_history
from bot.versioning.rollbacks import rollback_target
from handlers.sandbox.scratch import Scratch


@dataclass(frozen=True)
class Suggestions:
    commands: list[str]  # Each is what follows `/scalver`.
    steps: list[str]
    bad_tag: str  # A tag that the bot would warn about, or an empty string.


def suggest(project: Project, scratch: Scratch) -> Suggestions:
    """Return the suggestions for the repository as it is now. This blocks while git runs."""
    history = new_history(project.versioning, scratch.project_tags(project.versioning))
    commands = ["next", "notes", "release"]
    steps = ["Send `/scalver release`. Then switch to the Approver and approve it."]

    bad_tag, problem = _bad_tag(history)
    if bad_tag:
        steps.append(f"Push the tag {code(bad_tag)}, which {problem}. The bot posts a warning.")
    if rollback_target(history):
        commands.append('rollback "Checkout is down"')
        steps.append("Undo a release with `rollback`. Then revert the bad change and release again.")
    if branch := _hotfix_branch(project, scratch):
        commands.append(f"hotfix {branch}")
        steps.append(f"Release the fix on {code(branch)} with `hotfix`.")
    if (highest := history.highest()) and highest.version.prerelease:
        commands.append("promote")
        steps.append(f"Turn {code(highest.tag.name)} into a final release with `promote`.")

    commands += ["status", "history", 'freeze 1h "Incident"', "unfreeze", "audit", "help"]
    steps.append("Make new CI runs fail, or `freeze` releases as the Approver. Then push a commit and release it.")
    return Suggestions(commands, steps, bad_tag)


def _bad_tag(history: History) -> tuple[str, str]:
    """Return a new tag that breaks the scheme's rules, and what is wrong with it. Both are empty if none is known."""
    highest = history.highest()
    if highest is None:
        return "", ""
    if history.settings.scheme == "scalver" and highest.version.cadence in ("monthly", "daily"):
        name = history.spell(f"{highest.version.line}.{datetime.now(UTC).year}.9")
        problem = "has a shorter date than the last release"
    else:
        name, problem = f"{highest.tag.name}_oops", "has a typo"
    return ("", "") if name in history.tags else (name, problem)


def _hotfix_branch(project: Project, scratch: Scratch) -> str | None:
    """Return the most recently changed release branch whose newest commit is neither tagged nor merged."""
    main_branch = scratch.main_branch()
    for branch, commit in scratch.unmerged_branches():
        if project.releases_from(branch, main_branch) and not scratch.is_tagged(commit):
            return branch
    return None
