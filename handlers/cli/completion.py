"""Shell completion."""

import click
from click.shell_completion import get_completion_class


@click.command("completion", short_help="Print the shell completion script.")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion_command(ctx: click.Context, shell: str) -> None:
    """Print the completion script for a shell.

    \b
    Examples:
      eval "$(scalver completion bash)"      in ~/.bashrc
      eval "$(scalver completion zsh)"       in ~/.zshrc
      scalver completion fish | source       in ~/.config/fish/config.fish
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(ctx.find_root().command, {}, "scalver", "_SCALVER_COMPLETE").source())
