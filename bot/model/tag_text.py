"""What the bot writes into a request's tag and Release."""

import re

from bot.model.actor import AUTOMATIC_ACTORS, Actor
from bot.model.notes import PLAIN, Style, notes
from bot.model.request import Request


def release_text(request: Request, style: Style) -> str:
    people = [("Requested-by", request.requester), *(("Approved-by", each) for each in request.approval.votes)]
    trailers = "".join(f"{role}: {_named(person, style)}\n" for role, person in people)
    if run_url := request.asked.spec.run_url:
        trailers += f"CI-run: {run_url}\n"
    # The label keeps a note from passing for a trailer.
    note = f"Note: {style.quote(request.asked.spec.note)}\n\n" if request.asked.spec.note else ""
    asked = request.asked
    changes = notes(asked.previous, asked.changes, style, asked.change_count)
    if asked.is_rollback:
        restored, withdrawn = style.quote(asked.spec.tag or ""), style.quote(asked.previous or "")
        lead = f"Rolls back to {restored}, and takes out these changes of {withdrawn}:"
        changes = lead + "\n" + changes.partition("\n")[2]
    return f"{note}{changes}\n{trailers}"


def _named(person: Actor, style: Style) -> str:
    return f"{style.quote(person.name)} (Slack {person.id})" if person.is_person else person.name


def tag_object(request: Request, name: str, email: str, time: int) -> str:
    return (
        f"object {request.commit}\ntype commit\ntag {request.tag}\ntagger {name} <{email}> {time} +0000\n"
        f"\nRelease {request.tag}\n\n{release_text(request, PLAIN)}"
    )


def people_in(tag_text: str, role: str) -> list[Actor]:
    """Return who one of the bot's own tags names as "Requested-by" or "Approved-by"."""
    if automatic := [each for each in AUTOMATIC_ACTORS.values() if f"\n{role}: {each.name}\n" in tag_text]:
        return automatic
    return [Actor(id, name) for name, id in re.findall(rf"^{role}: (.*) \(Slack (\w+)\)$", tag_text, re.MULTILINE)]
