"""Writing the hook's shell script, around a hook that may be there already."""

import os
import re
import shlex
import sys
from pathlib import Path

from bot.basics.errors import InputError
from bot.basics.text import code

MARK = "# Written by `scalver hook install`."
_CALL_END = ' -- "$@" || exit'
KEPT_SUFFIX = ".before-scalver"


def install(folder: str, name: str, flags: list[str]) -> tuple[Path, Path | None]:
    """Install the hook. Returns its path, and the new path of a hook that was there before."""
    hook = Path(folder, name)
    kept = hook.with_name(name + KEPT_SUFFIX)
    hook.parent.mkdir(parents=True, exist_ok=True)
    if hook.is_symlink() or (hook.exists() and MARK.encode() not in hook.read_bytes()):
        if kept.exists():
            raise InputError(f"Both {hook} and {kept} contain your own hooks. Merge or remove one, then try again.")
        hook.rename(kept)
    # -P: a project's own `bot` or `handlers` folder must not be imported in place of ours.
    program = [sys.executable, "-P", "-m", "handlers.cli", "hook", name]
    projects = {_prefix(each): each for each in [*_installed_flags(hook, name), flags]}
    lines = [
        "#!/bin/sh",
        f"{MARK} `scalver hook uninstall` undoes that.",
        "refs=$(cat)",
        """replay() { [ -z "$refs" ] || printf '%s\\n' "$refs"; }""",
        *(f"replay | {shlex.join(program + each)}{_CALL_END}" for each in projects.values()),
    ]
    if kept.exists():
        lines += [
            f'kept="$(dirname "$0")/{kept.name}"',
            '[ -x "$kept" ] || exit 0',
            f"replay | {_call(kept)}",
        ]
    hook.write_text("\n".join(lines) + "\n")
    hook.chmod(0o755)
    return hook, kept if kept.exists() else None


def uninstall(folder: str, name: str, prefix: str | None) -> str:
    """Take out one prefix's line, or else the whole hook. Returns what was done."""
    hook = Path(folder, name)
    kept = hook.with_name(name + KEPT_SUFFIX)
    if not hook.is_file() or MARK.encode() not in hook.read_bytes():
        return f"scalver has no hook at {hook}, so nothing was changed."
    installed = _installed_flags(hook, name)
    meant = (f"--prefix={prefix}", *([None] if prefix in ("v", "") else []))
    others = [each for each in installed if prefix is not None and _prefix(each) not in meant]
    if others == installed:
        return f"{hook} does not check the prefix {code(prefix)}, so nothing was changed."
    hook.unlink()
    for flags in others:
        install(folder, name, flags)
    if others:
        return f"{hook} no longer checks the prefix {code(prefix)}."
    if not os.path.lexists(kept):
        return f"Removed {hook}."
    kept.rename(hook)
    return f"Restored the previous hook at {hook}."


def _installed_flags(hook: Path, name: str) -> list[list[str]]:
    """Return the flags of the installed hook. In a monorepo it has a line for each prefix."""
    lines = hook.read_text().splitlines() if hook.exists() else []
    return [
        shlex.split(line.removesuffix(_CALL_END).partition(f" hook {name}")[2])
        for line in lines
        if line.endswith(_CALL_END)
    ]


def _prefix(flags: list[str]) -> str | None:
    return next((flag for flag in flags if flag.startswith("--prefix=")), None)


def _call(kept: Path) -> str:
    """Hook managers such as husky choose what to run by `$0`, so their scripts must keep the hook's name."""
    script = kept.read_text(errors="replace")
    shell = re.match(r"#!\s*(\S*/(?:env )?(?:ba|da)?sh\b.*)", script)
    if shell and re.search(r"\$\{?0", script) and "BASH_SOURCE" not in script:
        return f"""kept="$kept" {shell[1].strip()} -c '. "$kept"' "$0" "$@\""""
    return '"$kept" "$@"'
