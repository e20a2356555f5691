"""The `scalver` command."""

import atexit
import gc
import sys
from typing import Any

import click

from bot import __version__
from bot.basics.errors import GitError, InputError, StoreUnavailable
from bot.basics.text import did_you_mean
from handlers.cli import output
from handlers.cli.registry import COMMANDS

# A command is over in a moment, and searching its objects for cycles, also at exit, is a tenth of that.
gc.set_threshold(100_000)
atexit.register(gc.freeze)


class Scalver(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return COMMANDS[cmd_name]()
        if not ctx.resilient_parsing:
            ctx.fail(f"No such command {cmd_name!r}. {did_you_mean(cmd_name, self.list_commands(ctx))}")
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, GitError, StoreUnavailable, OSError) as error:
            message = str(error)
            if isinstance(error, OSError) and error.filename:
                message = f"{error.filename}: {error.strerror}."
            output.failure(message, as_json=ctx.meta.get("json", False))
            sys.exit(2)


@click.group(cls=Scalver, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="scalver")
def main() -> None:
    """Pick, check and tag versions: ScalVer, SemVer, CalVer, SoloVer and CODE.

    \b
    Examples:
      scalver detect --write    set up a repository that already has tags
      scalver next              the next tag for this repository
      scalver check v1.2026.0   check a tag before you create it
      scalver hook install      refuse bad tags at `git push`
      scalver sandbox           try the Slack bot, with no accounts

    Exit status: 0 for success, 1 if a check fails or a version is refused, 2 for wrong usage or unreadable input.
    """
