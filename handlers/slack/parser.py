"""From the text after `/scalver` to a typed command, or to an error that says what to type."""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

from bot.basics.errors import InputError
from bot.basics.text import code, did_you_mean, nearest, one_line
from bot.messages.help import USAGE
from bot.model.options import Options
from bot.model.release_spec import MAX_NOTE_LENGTH, ReleaseKind, ReleaseSpec
from bot.schemes.base.values import CADENCES
from handlers.slack.typed import DOUBLE_QUOTES, SINGLE_QUOTES, as_typed, cut_quotation, escape_sparingly, words

MAX_COMMAND_LENGTH = 1000
_FLAGS: dict[str, tuple[str, object]] = {
    "major": ("major", True),
    "no-major": ("major", False),
    "minor": ("minor", True),
    "patch": ("patch", True),
    "hotfix": ("hotfix", True),
    "promote": ("promote", True),
    "anyway": ("anyway", True),
    **{cadence: ("cadence", cadence) for cadence in CADENCES},
}
_EXAMPLES = {"cadence": "monthly", "pre": "rc", "line": "1", "backport": "202601", "ref": "release/1"}
_ALIASES = {"branch": "ref", "nomajor": "no-major"}
_VERB_ALIASES = {"changes": "notes", "changelog": "notes", "h": "help"}
_WORDS_FOR_ROLLBACK = ("revert", "undo", "roll", "roll-back")
_VERBS = (*USAGE, *_VERB_ALIASES, "approve")
# With these, a word that is no project, option or tag is a branch or a commit.
_TAKE_A_REF = ("next", "notes", "release", "hotfix")
_OPTIONS_OF = {
    "next": (*Options._fields, "ref"),
    "release": (*Options._fields, "ref", "anyway"),
    "notes": (*Options._fields, "ref"),
    "promote": ("anyway",),
    "hotfix": ("ref", "anyway"),
    "rollback": ("anyway",),
    "check": ("ref",),
    "eol": ("ref", "line", "anyway"),
    "migrate": ("ref",),
}
_ARGUMENT_OF = {
    "check": "a tag: `/scalver check v1.2026.0`",
    "eol": "a MAJOR version: `/scalver eol 1`",
    "accept": 'a tag and a reason: `/scalver accept v1.2026.0 "why"`',
    "release": None,
    "promote": None,
    "rollback": None,
    "cancel": None,
}
_TAKE_A_NOTE = ("release", "promote", "hotfix", "eol")
_TAKE_A_REASON = ("cancel", "accept", "rollback", "freeze", "unfreeze")
_STAGES = ("rc", "alpha", "beta", "dev", "preview")
_FULL_VERSION = re.compile(r"[vV]?[0-9]+\.[0-9]+\.[0-9]+")
_QUOTE = f"[{DOUBLE_QUOTES}{SINGLE_QUOTES}]"
_NOTE = re.compile(rf"(?<!\S)[-\u2010-\u2015]*note[\s=:]*(?={_QUOTE})", re.IGNORECASE)


# The options that a project's scheme has, or with no project named, those of the channel's.
Offered = Callable[[str | None], Collection[str]]


class Command(NamedTuple):
    verb: str
    project: str | None = None  # in lower case
    argument: str | None = None
    options: Options = Options()
    ref: str | None = None
    anyway: bool = False
    quoted: str = ""  # a request's note, or a reason
    all_projects: bool = False

    @classmethod
    def for_spec(cls, project: str, spec: ReleaseSpec) -> "Command":
        """Return the command that asks for this release."""
        argument = str(spec.line) if spec.kind == ReleaseKind.END_OF_LIFE else spec.tag
        return cls(spec.kind.value, project, argument, spec.options, spec.ref, quoted=spec.note)

    def spec(self) -> ReleaseSpec:
        """Return what a command that requests a release asks for."""
        spec = ReleaseSpec(ReleaseKind(self.verb), self.argument, options=self.options, ref=self.ref, note=self.quoted)
        return spec._replace(tag=None, line=int(self.argument or 0)) if spec.kind == ReleaseKind.END_OF_LIFE else spec

    def text(self) -> str:
        """Return a spelling that parses back to this command."""
        given = {**self.options._asdict(), "ref": self.ref, "anyway": self.anyway}
        flags = [
            f"--{word}"
            for word in ("major", "no-major", "minor", "patch", "hotfix", "promote", "anyway")
            if given[_FLAGS[word][0]] is _FLAGS[word][1]
        ]
        values = [f"--{option}={given[option]}" for option in _EXAMPLES if given[option] is not None]
        quoted = self.quoted and f'{"note " if self.verb in _TAKE_A_NOTE else ""}"{self.quoted}"'
        return escape_sparingly(
            " ".join(filter(None, [self.verb, self.project, self.argument, *flags, *values, quoted]))
        )


def parse(
    text: str, projects: Collection[str], nearby: Collection[str] = (), offered: Offered = lambda _: Options._fields
) -> Command:
    """`projects` are all the names, in lower case. Only the `nearby` ones and `offered` options are ever suggested."""
    if len(as_typed(text[: 6 * MAX_COMMAND_LENGTH])) > MAX_COMMAND_LENGTH:
        raise InputError(f"A command has at most {MAX_COMMAND_LENGTH:,} characters, and this one has {len(text):,}.")
    quoted, text = _split_off_quoted_text(text, projects)
    typed = words(text) or ["help"]
    if _starts_with_project([word.lower() for word in typed], projects):
        typed[:2] = typed[1], typed[0]
    verb = _verb(typed[0])
    if verb == "help" or any(word.lower() in ("--help", "-help", "-h") for word in typed):
        return _parse_help(typed[1:] if verb == "help" else typed, projects)
    if verb not in _VERBS:
        guess = "rollback" if verb in _WORDS_FOR_ROLLBACK else nearest(verb, _VERBS)
        advice = f"Did you mean `/scalver {guess}`?" if guess else "`/scalver help` lists the commands."
        raise InputError(f"There is no command {code(typed[0])}. {advice}")

    if verb == "approve":
        return Command(verb, next((word.lower() for word in typed[1:] if word.lower() in projects), None))
    if verb in ("freeze", "unfreeze"):
        return _parse_freeze(verb, typed[1:], quoted, projects)
    if verb == "rollback":
        return _parse_rollback(typed[1:], quoted, projects, nearby)
    project, arguments, given = None, [], dict[str, Any]()
    rest = iter(typed[1:])
    for word in rest:
        if project is None and word.lower() in projects:
            project = word.lower()
        elif verb not in _TAKE_A_REASON and (option := _option(word, rest)):
            name, value = option
            if name not in _OPTIONS_OF.get(verb, ()):
                raise InputError(f"`{verb}` does not take {code(word)}.")
            if given.setdefault(name, value) != value:
                raise InputError(f"{code(word)} contradicts an option before it.")
        else:
            arguments.append(word)
    for name in {"minor", "patch"}.intersection(given).difference(offered(project)):
        raise InputError(f"Leave out {code(name)}: only SemVer projects have that option.")
    if verb == "eol" and "line" in given:
        arguments.append(str(given.pop("line")))
    ref = given.pop("ref", None)
    anyway = given.pop("anyway", False)
    if ref is None and len(arguments) == 1 and _is_ref(verb, arguments[0], nearby, offered(project)):
        ref = arguments.pop()
    argument = _argument(verb, arguments, nearby, offered(project))
    if verb == "accept" and not quoted:
        raise InputError(f"`accept` needs {_ARGUMENT_OF['accept']}.")
    command = Command(verb, project, argument, Options(**given), ref, anyway, quoted)
    if given and _FULL_VERSION.fullmatch(argument or ""):
        raise InputError("Give a tag or options, not both. The tag already says which version you want.")
    return command


def _verb(word: str) -> str:
    verb = word.lower().lstrip("-")
    return _VERB_ALIASES.get(verb, verb)


def _starts_with_project(typed: list[str], projects: Collection[str]) -> bool:
    """Return whether the project comes before the command, as in `api next`. A project may have a command's name."""
    if len(typed) < 2 or typed[0] not in projects:
        return False
    return typed[0] not in _VERBS or (typed[0] != "help" and typed[1] in _VERBS and typed[1] not in projects)


def _parse_help(typed: list[str], projects: Collection[str]) -> Command:
    project = next((word.lower() for word in typed if word.lower() in projects), None)
    topics = (nearest(_verb(word), USAGE) for word in typed if word.lower() != project and not word.startswith("-"))
    return Command("help", project, next(filter(None, topics), None))


def _parse_freeze(verb: str, typed: list[str], quoted: str, projects: Collection[str]) -> Command:
    first = typed[0].lower() if typed else ""
    project, all_projects = first if first in projects else None, first == "all" and first not in projects
    rest = typed[1:] if project or all_projects else typed
    return Command(verb, project, " ".join(rest) or None, quoted=quoted, all_projects=all_projects)


def _parse_rollback(typed: list[str], quoted: str, projects: Collection[str], nearby: Collection[str]) -> Command:
    """Read `[PROJECT] [to] [TAG] why`. A reason without quotes starts at the first word that is none of those."""
    project, tag, anyway, rest = None, None, False, list(typed)
    while rest:
        word = rest[0].lower().lstrip("-")
        if project is None and word in projects:
            project = word
        elif word == "anyway":
            anyway = True
        elif tag is None and re.search("[0-9]", word):
            tag = rest[0]
        elif word != "to":
            break
        rest.pop(0)
    if rest and (quoted or (project is None and nearest(rest[0], nearby))):
        raise InputError(f"Unknown project or tag {code(rest[0])}. {_advice('rollback', rest[0], nearby, ())}")
    quoted = quoted or one_line(" ".join(rest), MAX_NOTE_LENGTH)
    if not quoted:
        example = Command("rollback", project, tag, quoted="Checkout is down").text()
        raise InputError(f"A rollback needs a reason for the approvers: {code(f'/scalver {example}')}.")
    return Command("rollback", project, tag, anyway=anyway, quoted=quoted)


def _is_ref(verb: str, word: str, nearby: Collection[str], options: Collection[str]) -> bool:
    """Return whether a word that is not understood can only be a branch or a commit.

    After `release`, a word with a digit may be a tag too. The request service has the branches, and decides.
    """
    if verb not in _TAKE_A_REF or word.startswith("-"):
        return False
    if verb == "hotfix" or re.search("[0-9]", word):
        return verb != "release"
    is_mistyped = word.lower() in (*_STAGES, "note") or nearest(word, [*nearby, *_spellings(verb, options)])
    return not is_mistyped


def _split_off_quoted_text(text: str, projects: Collection[str]) -> tuple[str, str]:
    """Return the note or reason, and the rest of the text. It is taken out first, because it holds no options."""
    verbs = {word.lower() for word in words(text)[:2]}
    quoted = ""
    if verbs.intersection(_TAKE_A_NOTE) and (note := _NOTE.search(text)):
        quoted, text = cut_quotation(text[: note.start()] + text[note.end() :], note.start())
    elif verbs.intersection(_TAKE_A_REASON) or words(text.lower())[:1] == ["hotfix"]:
        for found in re.finditer(rf"(?<=\s){_QUOTE}(?:(\S+){_QUOTE}(?!\S))?", text):
            word, before = (found[1] or "").lower(), words(text[: found.start()])
            has_argument = any(re.search("[0-9]", each) and each.lower() not in projects for each in before)
            is_last = (
                verbs & {"freeze", "accept", "rollback"} and not text[found.end() :].strip()
            )  # these need a reason
            is_argument = word in projects or (re.search("[0-9]", word) and not has_argument)
            if is_last or not is_argument:
                quoted, text = cut_quotation(text, found.start())
                break
    if len(quoted) > MAX_NOTE_LENGTH:
        raise InputError(
            f"A note or a reason has at most {MAX_NOTE_LENGTH} characters, and this one has {len(quoted)}."
        )
    return one_line(quoted, MAX_NOTE_LENGTH), text


def _advice(verb: str, word: str, nearby: Collection[str], options: Collection[str]) -> str:
    if verb in _TAKE_A_REASON:
        return f'{did_you_mean(word, nearby) if nearest(word, nearby) else ""} A reason goes in "quotes".'.strip()
    if verb in _TAKE_A_NOTE and word == "note":
        return 'A note goes in quotes: `note "text"`.'
    if verb not in ("next", "notes", "release"):
        return did_you_mean(word, nearby) if nearby else f"`/scalver help {verb}` shows how to use it."
    if word in _STAGES and "pre" in options:
        return f"Did you mean `pre {word}`?"
    return did_you_mean(word, [*nearby, *_spellings(verb, options)])


def _spellings(verb: str, options: Collection[str]) -> list[str]:
    """Return the words that give the command one of the scheme's options."""
    known = {**{flag: option for flag, (option, _) in _FLAGS.items()}, **{option: option for option in _EXAMPLES}}
    usable = {*options, "ref", "anyway"}.intersection(_OPTIONS_OF[verb])
    return [spelling for spelling, option in known.items() if option in usable]


def _option(word: str, rest: Iterator[str]) -> tuple[str, object] | None:
    name, equals, value = word.lstrip("-").partition("=")
    name = _ALIASES.get(name.lower(), name.lower())
    if name in _FLAGS and not equals:
        return _FLAGS[name]
    if name not in _EXAMPLES:
        return None
    value = "".join(words(value)) or next(rest, "")
    usable = {"cadence": value.lower() in CADENCES, "line": re.fullmatch("[0-9]{1,18}", value)}
    if not usable.get(name, value and not value.startswith("-")):
        raise InputError(f"`{name}` needs a value, as in `{name} {_EXAMPLES[name]}`.")
    return name, int(value) if name == "line" else value.lower() if name == "cadence" else value


def _argument(verb: str, arguments: list[str], nearby: Collection[str], options: Collection[str]) -> str | None:
    # A tag has a digit, so a word without one is more likely a slip for an option or a project.
    unknown_words = [word for word in arguments if word.startswith("-") or not re.search("[0-9]", word)]
    if verb == "check" and len(arguments) == 1 and not arguments[0].startswith("-"):
        unknown_words = []
    surplus = arguments[1:] if verb in _ARGUMENT_OF else arguments
    if unknown_words := unknown_words or surplus:
        advice = _advice(verb, unknown_words[0].lower().lstrip("-"), nearby, options)
        raise InputError(f"Unknown project or option {code(unknown_words[0])}. {advice}")
    if not arguments and (needed := _ARGUMENT_OF.get(verb)):
        raise InputError(f"`{verb}` needs {needed}.")
    if verb == "eol":
        line = re.fullmatch(r"[vV]?([0-9]{1,18})(?:\.x)?", arguments[0])
        if line is None:
            raise InputError(f"`eol` needs {_ARGUMENT_OF['eol']}.")
        return line[1]
    return arguments[0] if arguments else None
