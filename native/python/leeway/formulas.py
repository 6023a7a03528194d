"""Expressions as the text that a model holds."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError

SUM, PRODUCT, POWER, ATOM = range(4)
BINDINGS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}
RESERVED = {"t", "pi", "π", "sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt"}
# Two parts of this size, each in brackets, stay within what one expression may have.
LONGEST, DEEPEST = 1900, 60


@dataclass(frozen=True)
class Formula:
    """Text, how tightly its outermost operation binds, and how deeply it nests."""

    text: str
    binding: int = ATOM
    depth: int = 1

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def number(value: float) -> Formula:
    if not math.isfinite(value):
        raise InputError("equations", f"they hold {value}", "Use finite numbers.")
    return Formula(repr(float(value)).removesuffix(".0"), SUM if value < 0 else ATOM, 2)


class Writer:
    """Builds formulas, and makes `definitions` of the parts that are shared or grow too large."""

    def __init__(self, taken: Iterable[str] = (), stem: str = "part") -> None:
        self.definitions: dict[str, str] = {}
        self._taken, self._stem = RESERVED | set(taken), stem

    def name(self, wish: str) -> str:
        """A new name that an expression can hold, as near to the `wish` as may be."""
        name = re.sub(r"\W+", "_", re.sub(r"^\W+|\W+$", "", wish))
        name = "".join(it if it.isalpha() or it.isascii() else "_" for it in name)
        name = name if name and not name[0].isdigit() else f"_{name}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def define(self, formula: Formula, wish: str | None = None) -> Formula:
        name = self.name(wish or f"{self._stem}_{len(self.definitions) + 1}")
        self.definitions[name] = formula.text
        return Formula(name)

    def _small(self, formula: Formula) -> Formula:
        is_large = len(formula.text) > LONGEST or formula.depth > DEEPEST
        return self.define(formula) if is_large else formula

    def binary(self, left: Formula, sign: str, right: Formula) -> Formula:
        left, right, binding = self._small(left), self._small(right), BINDINGS[sign]
        before = left.within(ATOM if sign == "^" else binding)
        text = f"{before} {sign} {right.within(binding + 1)}"
        return Formula(text, binding, max(left.depth, right.depth) + 1)

    def chain(self, sign: str, parts: Sequence[Formula]) -> Formula:
        whole = parts[0]
        for part in parts[1:]:
            whole = self.binary(whole, sign, part)
        return whole

    def negated(self, formula: Formula) -> Formula:
        formula = self._small(formula)
        return Formula(f"-{formula.within(POWER)}", SUM, formula.depth + 1)

    def call(self, function: str, *arguments: Formula) -> Formula:
        """Of one or two arguments."""
        small = [self._small(it) for it in arguments]
        text = f"{function}({', '.join(it.text for it in small)})"
        return Formula(text, ATOM, max(it.depth for it in small) + 1)


def spline(argument: str, knots: ArrayLike, values: ArrayLike) -> str:
    """The text of a table look-up, for a model's equations.

    It is the natural cubic spline through the `values` at the `knots`, at the `argument`.
    """
    lists = [np.asarray(it, dtype=np.float64).ravel().tolist() for it in (knots, values)]
    return f"spline({argument}, {lists[0]}, {lists[1]})"


def network(
    name: str, arguments: Sequence[str], layers: Sequence[tuple[ArrayLike, ArrayLike]]
) -> dict[str, str]:
    """A neural network as the `definitions` of a model, with outputs `name_0`, `name_1` and so on.

    The `arguments` are expressions, such as the names of states. Each layer is its weights,
    outputs × inputs as in PyTorch, and its biases. All layers but the last end in tanh.
    """
    writer = Writer(stem=f"{name}_part")
    signals = [Formula(it, ATOM if it.isidentifier() else SUM) for it in arguments]
    for depth, layer in enumerate(layers):
        weights, biases = np.atleast_2d(np.asarray(layer[0], float)), np.ravel(layer[1])
        if weights.shape != (len(biases), len(signals)):
            message = f"it has weights of shape {weights.shape} and {len(biases)} biases"
            cure = f"Give {len(biases)} × {len(signals)} weights, with a row for each output."
            raise InputError(f"layers[{depth}]", message, cure)
        outputs = []
        for unit, (row, bias) in enumerate(zip(weights, biases, strict=True)):
            total = number(bias)
            for weight, signal in zip(row, signals, strict=True):
                if weight != 0:
                    term = writer.binary(number(abs(weight)), "*", signal)
                    total = writer.binary(total, "-" if weight < 0 else "+", term)
            if depth == len(layers) - 1:
                outputs.append(writer.define(total, f"{name}_{unit}"))
            else:
                outputs.append(writer.define(writer.call("tanh", total), f"{name}_h{depth}_{unit}"))
        signals = outputs
    return writer.definitions
