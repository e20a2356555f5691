"""Where a project's commits and tags are on the web."""

from bot.config.project import Project
from bot.model.forge_addresses import Links, links_to
from bot.store.repositories import Repository


def links(project: Project, repository: Repository) -> Links:
    """What is configured wins over what webhooks have said, and that over a guess from the URL."""
    forge = project.forge or repository.forge or project.known_forge
    return links_to(project.location, forge, project.web_url or repository.web_url)
