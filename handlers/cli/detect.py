"""`scalver detect`."""

import json
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

import click

from bot.basics.errors import InputError
from bot.basics.text import code, count
from bot.basics.toml import decode_keeping_invalid_bytes
from bot.model.options import Options
from bot.schemes.base.findings import Finding
from bot.versioning.backtest import Backtest
from bot.versioning.detection import MOVE_TO_SCALVER, Detection, detect, ecosystems_of
from bot.versioning.judge import propose
from bot.versioning.validation import make_version_settings
from handlers.cli import output
from handlers.cli.source import Source, reads_tags

SETTINGS_FILE = ".scalver.toml"


@click.command("detect", short_help="Find the settings that fit the tags.")
@click.option("--write", is_flag=True, help=f"Save them in {SETTINGS_FILE}. Existing settings are kept.")
@reads_tags
def detect_command(source: Source, write: bool) -> None:
    """Read the tags and their dates, and print the settings that fit, the reasons and the next version.

    \b
    Examples:
      scalver detect
      scalver detect --write
      scalver detect --repo https://github.com/psf/black
    """
    if write and source.checkout.is_bare:
        raise InputError(f"`--write` needs a checkout to put {SETTINGS_FILE} in.")
    found = detect_settings(source)
    if found.no_fit:
        _report_no_fit(source, found, found.no_fit)
    settings = {**source.raw_settings, **found.detected}
    proposal = propose(Options(), source.with_settings(settings).context())
    if source.as_json:
        output.print_verdict(
            proposal.tag,
            proposal.findings,
            bool(proposal.tag),
            settings=settings,
            evidence=found.evidence,
            backtest=_backtest_json(found.backtest),
        )
    else:
        for key, line in zip(settings, as_toml(settings).splitlines(), strict=True):
            output.plain(f"{line:32} # {found.evidence[key]}\n" if key in found.evidence else f"{line}\n")
        for key in found.evidence.keys() - settings.keys():
            output.plain(f"# {found.evidence[key]}\n")
        if found.backtest.releases:
            output.plain(f"# {_backtest_sentence(found.backtest)}\n")
        if proposal.tag:
            output.plain(f"# The next version is {proposal.tag}\n")
        output.show(proposal.findings, err=True)
    if write:
        _save(source, settings)
    sys.exit(0 if proposal.tag else 1)


def _report_no_fit(source: Source, found: Detection, no_fit: Finding) -> NoReturn:
    if source.as_json:
        output.print_verdict(None, [no_fit], False, settings={}, evidence={}, backtest=_backtest_json(found.backtest))
    else:
        output.show([no_fit], err=True)
    sys.exit(1)


def _backtest_json(result: Backtest) -> dict[str, Any]:
    return {
        "releases": len(result.releases),
        "predicted": len(result.predicted),
        "missed": [each.tag.name for each in result.releases if each.options is None],
        "with_options": {
            each.tag.name: flags for each in result.releases if each.options and (flags := each.options.flags())
        },
    }


def _backtest_sentence(result: Backtest) -> str:
    flags = [each.options.flags().split()[0] for each in result.predicted if each.options and each.options.flags()]
    helped = f", {len(flags)} of them with {' or '.join(map(code, sorted(set(flags))))}" if flags else ""
    total = count(len(result.releases), "release")
    return f"These settings predict {len(result.predicted)} of your last {total}{helped}."


def detect_settings(source: Source) -> Detection:
    """Detect the settings that are not set yet, from the tags and the package manifests."""
    checkout = source.checkout
    found = detect(checkout.describe(checkout.tag_ids), source.raw_settings)
    if found.no_fit:
        return found
    context = source.with_settings({**source.raw_settings, **found.detected}).context()
    if "ecosystems" not in source.raw_settings and context.commit.sha:
        files = [
            name for folder in found.settings.paths or [""] for name in checkout.names_in(context.commit.sha, folder)
        ]
        manifests = ecosystems_of(files, context)
        if fitting := [name for name, objection in manifests.items() if not objection]:
            found.detected["ecosystems"] = fitting
        reasons = [f"Not {name}: {objection}" for name, objection in manifests.items() if objection]
        if manifests:
            found.evidence["ecosystems"] = " ".join(
                ["Their package files are in the repository.", *reasons] if fitting else reasons
            )
    return found


def fitting_settings(repository: str) -> dict[str, Any]:
    """A repository's own settings, and for the rest what its tags suggest."""
    source = Source(repository, None, None, False, {})
    found = detect_settings(source)
    if found.no_fit:
        output.say(f"{found.no_fit.message} Set `scheme` yourself.", label="warning", err=True)
    elif found.detected.get("scheme") == "semver":
        output.say(f"The tags are SemVer, so `scheme` is set to SemVer. {MOVE_TO_SCALVER}", label="note", err=True)
    return {**source.raw_settings, **found.detected}


def as_toml(settings: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in settings.items())


def _save(source: Source, settings: dict[str, Any]) -> None:
    origin, saved = source.defaults
    path = Path(os.path.dirname(origin) if origin else source.checkout.folders()[-1], SETTINGS_FILE)
    # A new file hides the settings in pyproject.toml, so it takes them over.
    text, present = (decode_keeping_invalid_bytes(path.read_bytes(), str(path)), saved) if path.exists() else ("", {})
    if clashing := [
        key
        for key in source.flags
        if key in present
        and key != "ignore"
        and make_version_settings(present)._asdict()[key] != source.settings._asdict()[key]
    ]:
        raise InputError(f"{path} was not changed: it has another value for {code(clashing[0])}. Edit it by hand.")
    new = as_toml({key: value for key, value in settings.items() if key not in present})
    if not new:
        output.say(f"{path} already has these settings.", err=True)
        return
    table = re.search(r"(?m)^\s*\[tool\.scalver\].*\n?", text)
    before, after = (text[: table.end()], text[table.end() :]) if table else (text, "")
    path.write_text((before.removesuffix("\n") + "\n" if before else "") + new + after, "utf-8", "surrogateescape")
    output.say(f"Wrote {path}.", err=True)
