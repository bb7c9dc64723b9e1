"""Reading a formula into a tree of arithmetic. Nothing of it is ever run as code."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import WheelforceError

LONGEST_FORMULA = 500
_DEEPEST = 40

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?:\s*\[(?P<unit>[^\[\]]*)\])?
        |(?P<word>[^\W\d]\w*)
        |["“„](?P<quoted>(?:[^"“”]|"")*)["”“]
        |(?P<sign>\*\*|[-+*/^(),−×·])
        |(?P<other>\S)
    )""",
    re.VERBOSE,
)
_SIGNS = {"**": "^", "−": "-", "×": "*", "·": "*"}


@dataclass(frozen=True)
class Number:
    value: float
    unit: str = ""


@dataclass(frozen=True)
class Name:
    text: str


@dataclass(frozen=True)
class Operation:
    """name: a sign or a function. A minus with one part negates it. text: as it was typed."""

    name: str
    parts: tuple["Node", ...]
    text: str


Node = Number | Name | Operation


class _Token(NamedTuple):
    kind: str
    text: str
    unit: str
    start: int
    stop: int


def parse(formula: str) -> Node:
    """Sums, products, powers, brackets and function calls of numbers and channels.

    A number's unit follows it in square brackets. A name that is no single word is quoted.
    """
    if not formula.strip():
        raise WheelforceError("The formula is empty; type one such as (Fz_FL + Fz_FR) / 2.")
    if len(formula) > LONGEST_FORMULA:
        raise WheelforceError(
            f"The formula has {len(formula):,} characters, over the limit of {LONGEST_FORMULA}; "
            "make a channel of a part of it first."
        )
    parser = _Parser(formula)
    tree = parser.sum(0)
    parser.expect("")
    return tree


def names_in(node: Node) -> list[str]:
    """In the order in which they were typed, each once."""
    if isinstance(node, Operation):
        return list(dict.fromkeys(name for part in node.parts for name in names_in(part)))
    return [node.text] if isinstance(node, Name) else []


def _tokens(formula: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(formula):
        kind = "number" if match["number"] else str(match.lastgroup)
        text = match[kind].replace('""', '"') if kind == "quoted" else match[kind]
        text = _SIGNS.get(text, text) if kind == "sign" else text
        start = match.end() - len(match[0].lstrip())
        tokens.append(_Token(kind, text, (match["unit"] or "").strip(), start, match.end()))
    return [*tokens, _Token("sign", "", "", len(formula), len(formula))]


class _Parser:
    """Recursive descent. depth: of the brackets, signs and powers around the present place."""

    def __init__(self, formula: str) -> None:
        self.formula, self.tokens, self.place = formula, _tokens(formula), 0

    def sum(self, depth: int) -> Node:
        first, node = self.place, self.product(depth)
        while sign := self.take("+", "-"):
            node = self.operation(sign, (node, self.product(depth)), first)
        return node

    def product(self, depth: int) -> Node:
        first, node = self.place, self.signed(depth)
        while sign := self.take("*", "/"):
            node = self.operation(sign, (node, self.signed(depth)), first)
        return node

    def signed(self, depth: int) -> Node:
        if depth > _DEEPEST:
            raise WheelforceError("The formula is nested too deeply; make a channel of a part.")
        first = self.place
        if sign := self.take("+", "-"):
            node = self.signed(depth + 1)
            return self.operation(sign, (node,), first) if sign == "-" else node
        node = self.single(depth)
        if self.take("^"):
            return self.operation("^", (node, self.signed(depth + 1)), first)
        return node

    def single(self, depth: int) -> Node:
        first, token = self.place, self.tokens[self.place]
        if self.take("("):
            node = self.sum(depth + 1)
            self.expect(")")
            return node
        if token.kind not in ("number", "word", "quoted"):
            raise self.refusal("a number, a channel or a bracket")
        self.place += 1
        if token.kind == "number":
            if not math.isfinite(value := float(token.text)):
                raise WheelforceError(f"The formula's number {token.text[:20]} is too large.")
            return Number(value, token.unit)
        if token.kind == "quoted" or not self.take("("):
            return Name(token.text)
        parts = [self.sum(depth + 1)]
        while self.take(","):
            parts.append(self.sum(depth + 1))
        self.expect(")")
        return self.operation(token.text.casefold(), tuple(parts), first)

    def operation(self, name: str, parts: tuple[Node, ...], first: int) -> Operation:
        text = self.formula[self.tokens[first].start : self.tokens[self.place - 1].stop]
        return Operation(name, parts, text)

    def take(self, *signs: str) -> str:
        token = self.tokens[self.place]
        if token.kind != "sign" or token.text not in signs:
            return ""
        self.place += 1
        return token.text

    def expect(self, sign: str) -> None:
        """A blank sign is the end."""
        token = self.tokens[self.place]
        if (token.kind, token.text) != ("sign", sign):
            raise self.refusal("a closing bracket" if sign else "a sign such as + or *")
        self.place += 1

    def refusal(self, wanted: str) -> WheelforceError:
        token, before = self.tokens[self.place], self.tokens[self.place - 1]
        if token.start == len(self.formula):
            return WheelforceError(f"The formula ends where it needs {wanted}; complete it.")
        remedy = "correct it"
        if token.text == "," and before.kind == "number":
            remedy = "write decimals with a point"
        elif token.kind == "word" and before.kind == "number":
            remedy = f"write a unit in square brackets, as in {before.text} [{token.text}]"
        elif before.kind == "word" and token.kind != "sign":
            remedy = "put a name with spaces or signs in quotation marks"
        return WheelforceError(
            f'The formula has "{token.text[:30]}" at character {token.start + 1}, '
            f"where it needs {wanted}; {remedy}."
        )
