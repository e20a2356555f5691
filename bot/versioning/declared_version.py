"""Judging the version that a file declares, before any tag has it."""

from bot.basics.text import code
from bot.model.version_file import Declared
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.values import Candidate, Version
from bot.versioning.judge import check
from bot.versioning.name_checks import checked_proposal


def tag_for(declared: Declared, context: VersionContext) -> str:
    """Return the tag name for a declared version. Python's own spellings are converted to the scheme's."""
    history = context.history
    name = history.spell(declared.text.removeprefix("v"))
    version = history.parse(name, context.commit.sha)
    if declared.any_spelling and isinstance(version, Version) and version.respelled:
        return history.spell(version.respelled)
    return name


def check_declared(declared: Declared, context: VersionContext) -> list[Finding]:
    """Check a file's version as if it were a new tag, unless it is still the version of the last release."""
    history, commit, name = context.history, context.commit, tag_for(declared, context)
    version = history.parse(name, commit.sha)
    released = None if isinstance(version, Finding) else history.by_identity.get(version.identity)
    # A file keeps the version of the last release until the next bump. Its tag had its own verdict.
    if released and commit.contains(released.tag.commit):
        later = history.above(released.version.key)
        if not any(commit.contains(each.tag.commit) for each in later):
            message = f"It is the version of the last release, {code(released.tag.name)}, so it is not checked again."
            return [finding("already-tagged", message, tag=name)]
    prefix = "" if declared.text.startswith("v") else history.spell("")
    return [_for_a_file(each, prefix) for each in check(name, context)]


def _for_a_file(found: Finding, prefix: str) -> Finding:
    fix = found.fix or ""
    for name in found.suggested:
        fix = fix.replace(code(name), code(name.removeprefix(prefix)))
    return found._replace(fix=fix.replace("Tag ", "Use ", 1)) if found.suggested else found


def mismatch(name: str, declared: Declared, path: str, context: VersionContext) -> Finding | None:
    """A warning if the commit's own file gives another version than its tag would."""
    history, own = context.history, tag_for(declared, context)
    tagged, written = (history.parse(each, context.commit.sha) for each in (name, own))
    if isinstance(tagged, Version) and isinstance(written, Version) and tagged.identity == written.identity:
        return None
    message = f"{code(path)} says {code(declared.text)} at this commit, so the build would not match the tag."
    fix = f"Change the file to {code(history.settings.version_text(name))} and release that commit"
    if checked_proposal(Candidate(history.settings.version_text(own) or "", ""), context).tag:
        return finding("version-mismatch", message, f"{fix}. Or release this commit as {code(own)}.", name)._replace(
            suggested=(own,)
        )
    return finding("version-mismatch", message, f"{fix}.", name)
