"""The promises, checked against the remote's own ledger and what Slack received."""

import math
import re
from collections import Counter, defaultdict
from datetime import datetime
from itertools import pairwise, zip_longest

from sqlalchemy import select

from bot.model.request import State
from bot.store import requests, tables
from tests.chaos.storm import GROUP, SCHEDULE_SECONDS, during
from tests.support.slack import words

CLICKS = ("approved", "retried", "overrode")
# A click is recorded a little after Slack was asked, and the gate logs a little after it has decided.
SLACK_SECONDS, COMMIT_SECONDS = 0.3, 0.1
COUNTED = {
    "struck": "votes struck",
    "reopened": "requests returned to pending",
    "frozen": "freezes",
    "freeze-booked": "freezes booked",
    "booking-cancelled": "bookings cancelled",
    "held": "requests held by a freeze",
    "overrode": "freezes overridden",
    "reminded": "reminders",
    "pipeline-failed": "pipelines with bad news",
    "pipeline-passed": "pipelines passed",
    "pipeline-mended": "pipelines mended",
}
# What a card's thread must say for each of these entries in the trail.
TOLD_AS = {
    "tagged": "is tagged",
    "superseded": "is superseded",
    "failed": "tagging",
    "expired": "has expired",
    "rejected": "was rejected",
    "cancelled": "was cancelled",
    "held": "is held by a freeze",
    "reopened": "needs approval again",
    "pipeline-failed": "Publishing",
}
ENDINGS = {
    State.TAGGED: "is tagged(, and .*)?|Publishing .* (failed|is not confirmed)|was replaced by .*",
    State.SUPERSEDED: "is superseded",
    State.FAILED: "failed",
    State.EXPIRED: "has expired",
    State.REJECTED: "was rejected",
    State.CANCELLED: "was cancelled",
}


async def broken_promises(storm):
    world = storm.world
    stored = await world.query(requests.in_states, list(State))
    storm.counts.update(f"requests {request.state}" for request in stored)
    ledger = [line.split() for line in storm.ledger.read_text().splitlines()]
    trail = await world.exported_trail()
    storm.counts.update(COUNTED[each["action"]] for each in trail if each["action"] in COUNTED)
    broken = [*one_tag_or_a_reason(storm, stored, ledger), *no_tag_unapproved(storm, stored, ledger, trail)]
    broken += [*judged_once_and_told(storm, trail), *no_tag_in_a_freeze(storm, trail)]
    bookings = await world.query(lambda connection: connection.execute(select(tables.freeze_bookings)).all())
    broken += bookings_kept(storm, bookings, trail)
    broken += [*no_schedule_fired_twice(storm, trail), *no_outcome_untold(storm, stored, trail)]
    broken += one_request_for_each_key(storm, stored)
    broken += [
        f"a fault in {each.log.name}: {each.log.read_text()}"
        for each in world.processes
        if "Traceback" in each.log.read_text()
    ]
    broken += [f"Slack refused a message: {error}" for error in world.slack.violations]
    if storm.counts["HTTP 500s"] or storm.counts["API 500s"] or not storm.counts["requests tagged"]:
        broken.append("the bot answered 500, or the run tagged nothing")
    return broken


def one_tag_or_a_reason(storm, stored, ledger):
    pushed = Counter((ref, new) for who, _, new, ref in ledger if who != "person")
    tags = storm.world.remote.tags()
    cards = {each.ts: each for each in storm.world.slack.messages}
    for request in stored:
        times = sum(pushed[f"refs/tags/{request.tag}", tag_id] for tag_id in request.push.tag_ids)
        if times != (request.state == State.TAGGED) or (times and tags.get(request.tag) != request.commit):
            moves = [line for line in ledger if line[3] == f"refs/tags/{request.tag}"]
            yield f"1: request {request.id} for {request.commit} is {request.state}, and the remote saw {moves}"
        card = cards.get(request.card.ts)
        if not card or request.state not in ENDINGS or not re.search(f"({ENDINGS[request.state]})$", card.text):
            yield f"1: request {request.id} is {request.state}, and its card says {card and card.text}"


def no_tag_unapproved(storm, stored, ledger, trail):
    by_object = {tag_id: each for each in stored if each.state == State.TAGGED for tag_id in each.push.tag_ids}
    passes = [each for server in storm.world.processes for each in server.events() if each["event"] == "gate passed"]
    for who, old, new, ref in ledger:
        if who == "person":
            continue
        if old.strip("0") or new not in by_object:
            yield f"2: the bot took {ref} from {old} to {new}"
            continue
        request = by_object[new]
        signed_off = set(re.findall(r"Approved-by: .*\(Slack (\w+)\)", storm.world.remote.git("cat-file", "tag", new)))
        clicks = [moment(each["at"]) for each in trail if each["request"] == request.id and each["action"] in CLICKS]
        times = [moment(each["timestamp"]) for each in passes if each["object"] == new]
        if not times or not signed_off <= storm.approvers_clicked[request.key]:
            yield f"2: {ref} did not pass the gate, or names {signed_off} who did not all click"
        for passed_at in times:
            # The team may be as it was at the last click, if that was within a minute.
            asked_at = max(passed_at - 60, *(at - SLACK_SECONDS for at in clicks if at <= passed_at))
            teams = during(storm.groups, asked_at, passed_at)
            rules = during(storm.rules, passed_at - COMMIT_SECONDS, passed_at)
            if not any(satisfies(rule, team, signed_off, request) for rule in rules for team in teams):
                yield f"2: {ref} has the approvals {signed_off}, under {rules} with the group {teams}"


def satisfies(rule, team, voters, request):
    allowed = set(team if rule["approvers"] == [GROUP] else rule["approvers"])
    if not rule["allow_self_approval"]:
        allowed.discard(request.requester.id)
    return voters <= allowed and len(voters) >= rule["approvals"]


def moment(text):
    return datetime.fromisoformat(text).timestamp()


def judged_once_and_told(storm, trail):
    judged = Counter((each["action"], each["tag"]) for each in trail if each["action"].startswith("tag-"))
    yield from (f"3: {change} was judged {times} times" for change, times in judged.items() if times > 1)
    added, deleted = ({tag for action, tag in judged if action == wanted} for wanted in ("tag-added", "tag-deleted"))
    if differing := (added - deleted) ^ (set(storm.world.remote.tags()) - {"v1.2025.0"}):
        yield f"3: the history and the remote differ in {differing}"

    told, in_digests = Counter(), 0
    for message in storm.world.slack.messages:
        if message.thread_ts:
            if message.text.endswith("is tagged") or "It was deleted" in words(message):
                told[
                    "tag-added" if message.text.endswith("is tagged") else "tag-deleted", message.text.split("`")[1]
                ] += 1
            continue
        if re.fullmatch(r"api: \d+ tags? .*", message.text):
            in_digests += sum(map(int, re.findall(r"\d+", message.text)))
        elif not message.only_for and message.text.startswith("api: `") and "Requested by" not in words(message):
            told[
                "tag-deleted" if message.text.endswith("was deleted") else "tag-added", message.text.split("`")[1]
            ] += 1
    repeats = told.total() - len(told)
    storm.counts.update({"tag changes judged": len(judged), "tag messages repeated": repeats})
    if len(untold := judged.keys() - told.keys()) > in_digests or told.keys() - judged.keys():
        yield f"3: never told: {untold}; told but never judged: {told.keys() - judged.keys()}"
    if repeats > storm.counts["Slack replies lost"] + storm.counts["kills"]:
        yield f"3: {repeats} repeats is more than lost replies can explain"


def no_tag_in_a_freeze(storm, trail):
    """A freeze lasts its stated seconds, or until the next entry that lifts or replaces it."""
    changes = [
        each for each in trail if each["action"] in ("frozen", "unfrozen") and "(booking " not in (each["detail"] or "")
    ]
    passes = [each for server in storm.world.processes for each in server.events() if each["event"] == "gate passed"]
    for freeze, following in zip_longest(changes, changes[1:]):
        if freeze["action"] == "frozen":
            start = moment(freeze["at"])
            end = min(
                start + (1 if "UTC: short" in freeze["detail"] else 3),
                moment(following["at"]) if following else math.inf,
            )
            overridden = {each["request"] for each in trail[trail.index(freeze) :] if each["action"] == "overrode"}
            for each in passes:
                if (
                    start + COMMIT_SECONDS < moment(each["timestamp"]) < end - SLACK_SECONDS
                    and each["request"] not in overridden
                ):
                    yield f"4: request {each['request']} passed the gate in a freeze"
    steps = defaultdict(list)
    for each in trail:
        if each["action"] in ("held", *CLICKS):
            steps[each["request"]].append((moment(each["at"]), each["action"]))
    for each in passes:
        before = [action for at, action in steps[each["request"]] if at < moment(each["timestamp"])]
        if before[-1] == "held":
            yield f"4: request {each['request']} was held, and passed the gate with no click"


def bookings_kept(storm, bookings, trail):
    """A booking stops pushes from its booked start, however late that is announced, and is announced once."""
    passes = [each for server in storm.world.processes for each in server.events() if each["event"] == "gate passed"]
    for booking in bookings:
        logged = [each["action"] for each in trail if (each["detail"] or "").endswith(f"(booking {booking.id})")]
        if logged != ([] if booking.state == "cancelled" else ["frozen", "unfrozen"]):
            yield f"4: booking {booking.id} is {booking.state}, and the audit log has {logged}"
        if booking.state == "cancelled":
            continue
        overridden = {
            each["request"] for each in trail if each["action"] == "overrode" and moment(each["at"]) > booking.starts_at
        }
        for each in passes:
            is_inside = booking.starts_at + COMMIT_SECONDS < moment(each["timestamp"]) < booking.ends_at
            if is_inside and each["request"] not in overridden:
                yield f"4: request {each['request']} passed the gate during booking {booking.id}"


def no_schedule_fired_twice(storm, trail):
    firings = [each for each in trail if each["action"] == "schedule-skipped" or each["actor"] == "schedule"]
    storm.counts.update(
        {"schedule firings": len(firings), "requests by the schedule": sum(bool(each["actor"]) for each in firings)}
    )
    for one, other in pairwise(moment(each["at"]) for each in firings):
        if (one - COMMIT_SECONDS) // SCHEDULE_SECONDS == other // SCHEDULE_SECONDS:
            yield f"5: the schedule fired at {one} and again at {other}"


def one_request_for_each_key(storm, stored):
    """However often a job tries, its Idempotency-Key makes at most one request, and is always answered with it."""
    made = Counter(each.asked.spec.note for each in stored if each.requester.id == "ci")
    storm.counts["requests by CI"] = made.total()
    yield from (f"7: the key {key} made {times} requests" for key, times in made.items() if times > 1)
    for key, answers in storm.api_answers.items():
        if len(answers) > 1 or not answers <= {each.id for each in stored}:
            yield f"7: the key {key} was answered with the requests {answers}"
    if refused := storm.counts["API 400s"] + storm.counts["API 401s"] + storm.counts["API 404s"]:
        yield f"7: the API refused {refused} well-formed calls"


def no_outcome_untold(storm, stored, trail):
    messages = [each for each in storm.world.slack.messages if not each.only_for]
    by_card = {each.card.ts: each for each in stored if each.card.ts}
    replies = [each for each in messages if each.thread_ts in by_card]
    storm.counts["thread replies"] = len(replies)
    told = Counter()
    for reply in replies:
        request = by_card[reply.thread_ts]
        if not request.requester.is_person or request.requester.id in reply.notified:
            told.update((request.id, action) for action, phrase in TOLD_AS.items() if phrase in reply.text)
    due = Counter((each["request"], each["action"]) for each in trail if each["action"] in TOLD_AS)
    if untold := due - told:
        yield f"6: the requester never heard of {dict(untold)}"
