"""Commands that run the bot. The server is imported inside them, so that `--help` stays quick."""

import logging
from pathlib import Path

import click

config_option = click.option(
    "--config",
    "path",
    type=click.Path(dir_okay=False, path_type=Path),
    default="scalver.toml",
    show_default=True,
    help="The path of the bot's configuration file.",
)


@click.command("serve", short_help="Run the bot.")
@config_option
def serve_command(path: Path) -> None:
    """Run the bot. SIGHUP reloads the configuration, and SIGTERM finishes the current work and stops.

    \b
    Example:
      scalver serve --config /etc/scalver/scalver.toml
    """
    from bot.basics.logs import configure_logs
    from handlers.server import run_loop, serve

    configure_logs()
    run_loop(serve(path))


@click.command("sandbox", short_help="Try the bot in a browser, with no accounts.")
@click.option("--repo", metavar="PATH_OR_URL", help="Work on a copy of this repository. [default: a sample]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port to listen on. [default: 8080, or any free port]")
def sandbox_command(repo: str | None, port: int | None) -> None:
    """Run the real bot with a temporary repository and a simulated Slack in your browser.

    \b
    Examples:
      scalver sandbox
      scalver sandbox --repo .      uses a copy, and never changes your repository
    """
    from bot.basics.logs import configure_logs
    from handlers.cli.detect import fitting_settings
    from handlers.sandbox.run import run_sandbox
    from handlers.server import run_loop

    configure_logs(logging.WARNING)
    run_loop(run_sandbox(repo, port, fitting_settings))
