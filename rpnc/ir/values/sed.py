"""sed's s/// and y///, on POSIX basic regular expressions.

Python's `re` takes the first match where POSIX takes the longest, and can't be stopped once it
starts to backtrack. This matcher visits each state once, and counts its steps.
"""

import re
import string
from typing import Any

SED_STEPS = 1_000_000
SED_CLASSES = {
    "alnum": string.ascii_letters + string.digits,
    "alpha": string.ascii_letters,
    "blank": " \t",
    "cntrl": "".join(map(chr, [*range(32), 127])),
    "digit": string.digits,
    "graph": string.printable[:94],
    "lower": string.ascii_lowercase,
    "print": string.printable[:95],
    "punct": string.punctuation,
    "space": string.whitespace,
    "upper": string.ascii_uppercase,
    "xdigit": string.hexdigits,
}
SED_ESCAPES = {"n": "\n", "t": "\t"}
SED_TOKEN = r"\[\^?+\]?+(?:\[:\w+:\]|[^\]])*+\]|\\\{\d{0,3},?\d{0,3}\\\}|\\.|."
Steps = list[tuple[str, Any]]


def sed_bracket(token: str) -> tuple[str, Any]:
    negated = token[1] == "^"
    ranges: list[tuple[str, str]] = []
    for name, low, high in re.findall(
        r"(?s)\[:(\w+):\]|(.)(?:-(.))?", token[1 + negated : -1]
    ):
        if (name and name not in SED_CLASSES) or (high and high < low):
            raise ArithmeticError(f"sed can't read {token!r}")
        ranges += (
            [(c, c) for c in SED_CLASSES[name]] if name else [(low, high or low)]
        )
    return "set", (negated, ranges)


def sed_repeat(atom: Steps, token: str) -> Steps:
    bounds = {"*": "0,", "\\+": "1,", "\\?": "0,1"}.get(token, token[2:-2]).split(
        ","
    )
    least = int(bounds[0] or 0)
    most = int(bounds[-1] or least)
    if most < least or (most + 1) * len(atom) > 100_000:
        raise ArithmeticError(f"sed can't repeat by {token!r}")
    if not bounds[-1]:
        return [
            *atom * least,
            ("fork", len(atom) + 2),
            *atom,
            ("jump", -len(atom) - 1),
        ]
    return atom * least + [("fork", len(atom) + 1), *atom] * (most - least)


def sed_either(choices: list[list[Steps]]) -> Steps:
    *earlier, steps = (
        [step for atom in atoms for step in atom] for atoms in choices
    )
    for choice in reversed(earlier):
        steps = [
            ("fork", len(choice) + 2),
            *choice,
            ("jump", len(steps) + 1),
            *steps,
        ]
    if len(steps) > 100_000:
        raise ArithmeticError("sed's pattern is too large")
    return steps


def sed_compile(pattern: str) -> tuple[Steps, int]:
    """The pattern as steps for the matcher, and the number of its groups."""
    tokens = re.findall(SED_TOKEN, pattern, re.DOTALL)
    levels: list[tuple[int, list[list[Steps]]]] = [(0, [[]])]
    groups = 0
    for token, following in zip(tokens, [*tokens[1:], "\\)"], strict=False):
        atoms = levels[-1][1][-1]
        repeats = token in ("*", "\\+", "\\?") or (
            token[:2] == "\\{" and len(token) > 4
        )
        if token == "\\(":
            groups += 1
            levels.append((groups, [[]]))
        elif token == "\\)" and len(levels) > 1:
            group, choices = levels.pop()
            marked = [
                ("mark", 2 * group),
                *sed_either(choices),
                ("mark", 2 * group + 1),
            ]
            levels[-1][1][-1].append(marked)
        elif token == "\\|":
            levels[-1][1].append([])
        elif repeats and atoms and atoms != [[("start", None)]]:
            atoms[-1] = sed_repeat(atoms[-1], token)
        elif token == "^" and not atoms:
            atoms.append([("start", None)])
        elif token == "$" and following in ("\\)", "\\|"):
            atoms.append([("end", None)])
        elif token == ".":
            atoms.append([("set", (True, []))])
        elif token[0] == "[" and len(token) > 2:
            atoms.append([sed_bracket(token)])
        elif re.fullmatch(r"\\[1-9]", token) and int(token[1]) <= groups:
            atoms.append([("again", 2 * int(token[1]))])
        elif re.fullmatch(r"\[|\\([^\W_nt]|[(){<>`']|\{.+)?", token):
            raise ArithmeticError(f"sed can't read {token!r} in {pattern!r}")
        else:
            char = SED_ESCAPES.get(token[1:], token[-1])
            atoms.append([("set", (False, [(char, char)]))])
        if sum(len(atom) for atom in atoms) > 100_000 or len(tokens) > 1_000:
            raise ArithmeticError("sed's pattern is too large")
    if len(levels) > 1 or not tokens:
        raise ArithmeticError(f"sed's pattern {pattern!r} is not complete")
    return [*sed_either(levels[0][1]), ("mark", 1), ("done", None)], groups


def sed_match(
    steps: Steps, text: str, start: int, budget: list[int], refers: bool, fold: bool
) -> list[str] | None:
    """The longest match at `start` and its groups 1 to 9, or None."""
    best: tuple[int, ...] | None = None
    seen = set()
    marks: tuple[int, ...] = (start,) + (0,) * 19
    pending = [(0, start, marks)]
    while pending:
        at, place, marks = pending.pop()
        key = (at, place, marks if refers else None)
        if key in seen:
            continue
        seen.add(key)
        kind, detail = steps[at]
        budget[0] -= 1 + (len(detail[1]) // 8 if kind == "set" else 0)
        if budget[0] < 0:
            raise ArithmeticError(
                f"sed's pattern takes more than {SED_STEPS:,} steps"
            )
        if kind == "set" and place < len(text):
            chars = (text[place], text[place].swapcase()) if fold else (text[place],)
            if (
                any(low <= c <= high for low, high in detail[1] for c in chars)
                != detail[0]
            ):
                pending.append((at + 1, place + 1, marks))
        elif kind == "fork":
            pending += [(at + detail, place, marks), (at + 1, place, marks)]
        elif kind == "jump":
            pending.append((at + detail, place, marks))
        elif kind == "mark":
            pending.append(
                (at + 1, place, (*marks[:detail], place, *marks[detail + 1 :])[:20])
            )
        elif kind == "again":
            group = text[marks[detail] : marks[detail + 1]]
            ahead = text[place : place + len(group)]
            if ahead == group or (fold and ahead.lower() == group.lower()):
                pending.append((at + 1, place + len(group), marks))
        elif (kind == "start" and place == 0) or (
            kind == "end" and place == len(text)
        ):
            pending.append((at + 1, place, marks))
        elif kind == "done" and (best is None or place > best[1]):
            best = marks
    return [text[best[i] : best[i + 1]] for i in range(0, 20, 2)] if best else None


def sed_substitute(text: str, pattern: str, replacement: str, flags: str) -> str:
    steps, groups = sed_compile(pattern)
    pieces = re.findall(r"\\?.", replacement.replace("\\0", "&"), re.DOTALL)
    known = r"\\[^\W_nt]"
    if any(re.match(known, p) and p[1] not in "123456789"[:groups] for p in pieces):
        raise ArithmeticError(f"sed can't read the replacement {replacement!r}")
    refers = any(kind == "again" for kind, _ in steps)
    wanted = int(re.sub(r"\D", "", flags) or 1)
    budget, result, place, found, previous_end = [SED_STEPS], "", 0, 0, -1
    while place <= len(text):
        match = sed_match(steps, text, place, budget, refers, "i" in flags.lower())
        if match is None or (not match[0] and place == previous_end):
            result += text[place : place + 1]
            place += 1
            continue
        found += 1
        replaced = found == wanted or (found > wanted and "g" in flags)
        for piece in pieces if replaced else ["&"]:
            group = "0" if piece == "&" else piece[1:]
            result += (
                match[int(group)]
                if group.isdecimal()
                else SED_ESCAPES.get(group, piece[-1])
            )
            budget[0] -= 1
            if len(result) > 65_536:
                raise ArithmeticError(
                    "sed's result is longer than 65,536 characters"
                )
        place = previous_end = place + len(match[0])
    return result


def sed(text: str, script: str) -> str:
    """Run s/// and y/// commands, with semicolons between them, on one line of text."""
    command = r"\s*([sy])([^\\\n])((?:\\.|(?!\2).)*+)\2((?:\\.|(?!\2).)*+)\2([gIi\d]{0,6})\s*(;|$)"
    if script.count(";") > 16:
        raise ArithmeticError("sed's script has more than 16 semicolons")
    while script.strip():
        match = re.match(command, script, re.DOTALL)
        if not match:
            raise ArithmeticError(f"sed can run s/// and y/// only, not {script!r}")
        old, new = (
            part.replace("\\" + match[2], match[2]) for part in match.group(3, 4)
        )
        if match[1] == "s":
            text = sed_substitute(text, old, new, match[5])
        else:
            old, new = (
                re.sub(r"\\(.)", lambda m: SED_ESCAPES.get(m[1], m[1]), s)
                for s in (old, new)
            )
            if len(old) != len(new) or match[5]:
                raise ArithmeticError(
                    f"sed's y needs two lists of one length, not {script!r}"
                )
            text = text.translate(str.maketrans(old, new))
        script = script[match.end() :]
    return text
