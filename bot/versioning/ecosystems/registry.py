"""The package managers by name. Each is imported on first use, so that a command loads only those that it needs."""

from collections.abc import Callable

from bot.versioning.ecosystems import Ecosystem


def _python() -> Ecosystem:
    from bot.versioning.ecosystems.python import ECOSYSTEM

    return ECOSYSTEM


def _npm() -> Ecosystem:
    from bot.versioning.ecosystems.npm import ECOSYSTEM

    return ECOSYSTEM


def _cargo() -> Ecosystem:
    from bot.versioning.ecosystems.cargo import ECOSYSTEM

    return ECOSYSTEM


def _go() -> Ecosystem:
    from bot.versioning.ecosystems.go import ECOSYSTEM

    return ECOSYSTEM


def _maven() -> Ecosystem:
    from bot.versioning.ecosystems.maven import ECOSYSTEM

    return ECOSYSTEM


def _docker() -> Ecosystem:
    from bot.versioning.ecosystems.docker import ECOSYSTEM

    return ECOSYSTEM


ECOSYSTEMS: dict[str, Callable[[], Ecosystem]] = {
    "python": _python,
    "npm": _npm,
    "cargo": _cargo,
    "go": _go,
    "maven": _maven,
    "docker": _docker,
}
