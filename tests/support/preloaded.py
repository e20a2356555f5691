"""Loaded once by the parent of the forked processes: the modules that each of them would import as it runs."""

import gc
import importlib
import pkgutil

import alembic.command  # noqa: F401
import sqlalchemy.dialects.postgresql.asyncpg  # noqa: F401
import uvloop  # noqa: F401

import bot
import handlers

for package in (bot, handlers):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if not module.name.endswith("__main__") and ".migrations" not in module.name:
            importlib.import_module(module.name)

# A garbage collection in a child would otherwise write to these objects, and so copy the memory that they are in.
gc.freeze()
