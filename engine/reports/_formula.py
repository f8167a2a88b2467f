"""A working's plain formulas as trees, which the report's template sets as mathematics.

A node is a list: its kind, then its parts. Nothing in it is ever evaluated as markup.
"""

import re
from typing import Any

Node = list[Any]

_LETTER = r"A-Za-zΑ-Ωα-ω"
_TOKEN = re.compile(
    rf"\s*(\d+(?:\.\d+)?(?:e[-+−]?\d+)?|[{_LETTER}][{_LETTER}0-9_]*[′'*]?|[-−+×·/√()²³^,=<>≤≥≈|])"
)
_RELATIONS, _SIGNS, _TIMES = set("=<>≤≥≈"), {"+", "-", "−"}, {"×", "·"}
_FUNCTIONS = {"min", "max", "exp", "ln", "log", "log10", "abs", "mean"}
_FUNCTIONS |= {f"{a}{name}" for a in ("", "a", "arc") for name in ("sin", "cos", "tan", "tanh")}
_SUBSCRIPTS = re.compile(r"min|max|lim|nom|avg|req|flow|ref|eff|mean|sound")


class _NotAFormula(Exception):
    pass


def formula(text: str) -> list[Node]:
    """The terms and operators between which a line may break. None for what is no formula.

    >>> formula("σf / 2")
    [['frac', ['sub', ['var', 'σ'], ['word', 'f']], ['num', '2']]]
    >>> formula("see the table")
    []
    """
    tokens = _TOKEN.findall(text)
    if tokens and "".join(tokens) == "".join(text.split()):
        parser = _Parser(tokens)
        try:
            node = parser.relation()
            if not parser.peek():
                return node[1:] if node[0] == "row" else [node]
        except (_NotAFormula, RecursionError):
            pass
    return []


def _row(parts: list[Node]) -> Node:
    flat = [inner for part in parts for inner in (part[1:] if part[0] == "row" else [part])]
    return flat[0] if len(flat) == 1 else ["row", *flat]


def _bare(node: Node) -> Node:
    """Without the brackets that a fraction bar, a root or an exponent makes needless."""
    return node[1] if node[0] == "group" else node


def _symbol(name: str) -> Node:
    """
    >>> _symbol("RSFa"), _symbol("SMYS")
    (['sub', ['word', 'RSF'], ['word', 'a']], ['word', 'SMYS'])
    """
    if name[-1] in "′'*":
        return ["pow", _symbol(name[:-1]), ["word", name[-1].replace("'", "′")]]
    if name[0] == "Δ" and len(name) > 1:
        return ["row", ["word", "Δ"], _symbol(name[1:])]
    if "_" in name.strip("_"):
        base, below = name.split("_", 1)
    elif acronym := re.fullmatch(r"([A-Z]{2,})(.*)", name):
        base, below = acronym.groups()
    elif re.fullmatch(r"[a-z]{4,}|[A-Z][a-z]{5,}", name) and _is_word(name):
        return ["word", name]
    else:
        base, below = name[0], name[1:]
    node = ["var" if len(base) == 1 else "word", base]
    return ["sub", node, ["word", below]] if below else node


def _is_word(name: str) -> bool:
    """As "derating" is, and "tmin" and "tsph" are not."""
    return bool(re.search("[aeiou]", name[1:])) and not _SUBSCRIPTS.fullmatch(name[1:])


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._tokens = tokens[::-1]

    def peek(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, expected: str = "") -> str:
        if not self._tokens or expected not in ("", self.peek()):
            raise _NotAFormula
        return self._tokens.pop()

    def relation(self) -> Node:
        parts = [self._sum()]
        while self.peek() in _RELATIONS:
            parts += [["op", self._take()], self._sum()]
        return _row(parts)

    def _sum(self) -> Node:
        parts = [self._signed(self._product)]
        while self.peek() in _SIGNS:
            parts += [["op", self._take().replace("-", "−")], self._signed(self._product)]
        return _row(parts)

    def _signed(self, operand: Any) -> Node:
        if self.peek() in _SIGNS:
            return ["signed", self._take().replace("-", "−"), operand()]
        return operand()

    def _product(self) -> Node:
        """From the left: a × b / c × d / e is (a × b over c) × (d over e)."""
        fractions: list[tuple[list[Node], list[Node]]] = [([self._power()], [])]
        while self.peek() in _TIMES or self.peek() == "/":
            divides, factor = self._take() == "/", self._signed(self._power)
            if factor[0] == "signed":
                factor = ["group", factor]
            if divides:
                fractions[-1][1].append(factor)
            elif fractions[-1][1]:
                fractions.append(([factor], []))
            else:
                fractions[-1][0].append(factor)

        def times(factors: list[Node]) -> Node:
            return _row([part for factor in factors for part in (["op", "×"], factor)][1:])

        return times(
            [
                ["frac", _bare(times(above)), _bare(times(below))] if below else times(above)
                for above, below in fractions
            ]
        )

    def _power(self) -> Node:
        node = self._atom()
        while self.peek() in ("²", "³", "^"):
            sign = self._take()
            if sign == "^":
                exponent = _bare(self._signed(self._power))
            else:
                exponent = ["num", "2" if sign == "²" else "3"]
            needs_brackets = node[0] in ("sci", "pow", "root", "row")
            node = ["pow", ["group", node] if needs_brackets else node, exponent]
        return node

    def _atom(self) -> Node:
        token = self._take()
        if token == "√":
            return ["root", _bare(self._atom())]
        if token in ("(", "|"):
            inner = self.relation()
            self._take(")" if token == "(" else "|")
            return ["group" if token == "(" else "abs", inner]
        if token[0].isdigit():
            digits, _, exponent = token.replace("−", "-").partition("e")
            return (
                ["sci", digits, str(int(exponent)).replace("-", "−")]
                if exponent
                else ["num", token]
            )
        if not token[0].isalpha():
            raise _NotAFormula
        if self.peek() != "(":
            return _symbol(token)
        self._take()
        arguments = [self.relation()]
        while self.peek() == ",":
            arguments += [["op", self._take()], self.relation()]
        self._take(")")
        return ["call", ["word", token] if token in _FUNCTIONS else _symbol(token), _row(arguments)]
