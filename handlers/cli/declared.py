"""`scalver check --file`."""

import os

from bot.basics.errors import InputError
from bot.model.version_file import declared_version
from bot.schemes.base.findings import Finding
from bot.versioning.declared_version import check_declared, tag_for
from handlers.cli.source import Source


def check_file(source: Source, path: str) -> tuple[str, list[Finding]]:
    """Check the version that a file declares.

    The file is read from disk, or from the commit with `--ref` or a bare repository.
    """
    context, checkout = source.context(), source.checkout
    if checkout.is_bare or source.ref:
        inside = os.path.relpath(path, checkout.path) if os.path.isabs(path) else path
        data = checkout.read(context.commit.sha, inside if checkout.is_bare else f"./{inside}")
        if data is None:
            raise InputError(f"The commit has no file {path}.")
    else:
        with open(os.path.join(checkout.path, path), "rb") as file:
            data = file.read()
    declared = declared_version(path, data, source.settings.version_pattern)
    if declared is None:
        raise InputError(f"{path} does not contain a fixed version. Use the file that does, or set `version_pattern`.")
    return tag_for(declared, context), check_declared(declared, context)
