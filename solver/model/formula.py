"""Users' formulas, evaluated over arrays with two exact derivatives and without `eval`."""

import ast
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cadlink.solver.arrays import Array
from cadlink.solver.errors import InputError

__all__ = ["Formula", "Jet"]

MAX_CHARACTERS = 2000
MAX_DEPTH = 100

#: A value with its first and second derivatives.
Jet = tuple[Array, Array, Array]

_CONSTANTS = {"pi": math.pi, "e": math.e}
_UNARY: dict[str, Callable[[Array], Jet]] = {
    "sin": lambda x: (np.sin(x), np.cos(x), -np.sin(x)),
    "cos": lambda x: (np.cos(x), -np.sin(x), -np.cos(x)),
    "tan": lambda x: (np.tan(x), np.cos(x) ** -2, 2 * np.tan(x) * np.cos(x) ** -2),
    "asin": lambda x: (np.arcsin(x), (1 - x * x) ** -0.5, x * (1 - x * x) ** -1.5),
    "acos": lambda x: (np.arccos(x), -((1 - x * x) ** -0.5), -x * (1 - x * x) ** -1.5),
    "atan": lambda x: (np.arctan(x), 1 / (1 + x * x), -2 * x / (1 + x * x) ** 2),
    "sinh": lambda x: (np.sinh(x), np.cosh(x), np.sinh(x)),
    "cosh": lambda x: (np.cosh(x), np.sinh(x), np.cosh(x)),
    "tanh": lambda x: (np.tanh(x), np.cosh(x) ** -2, -2 * np.tanh(x) * np.cosh(x) ** -2),
    "exp": lambda x: (np.exp(x), np.exp(x), np.exp(x)),
    "log": lambda x: (np.log(x), 1 / x, -(x**-2)),
    "log10": lambda x: (np.log10(x), 1 / (x * math.log(10)), -(x**-2) / math.log(10)),
    "sqrt": lambda x: (np.sqrt(x), 0.5 * x**-0.5, -0.25 * x**-1.5),
    "abs": lambda x: (np.abs(x), np.sign(x), 0 * x),
    "sign": lambda x: (np.sign(x), 0 * x, 0 * x),
    "step": lambda x: (np.heaviside(x, 1.0), 0 * x, 0 * x),
}
_BINARY = {"min": np.less_equal, "max": np.greater_equal}
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)


@dataclass(frozen=True)
class Formula:
    """An arithmetic formula, in SI units. Both `^` and `**` raise to a power.

    Attributes:
        text: The formula, such as "2*sin(3*t)".
        variables: The names of the variables that it may use.

    Raises:
        InputError: The text is not a formula in these variables.

    Example:
        >>> float(Formula("2 - 0.1*v", ("t", "q", "v"))(t=0, q=0, v=10))
        1.0
    """

    text: str
    variables: tuple[str, ...] = ("t",)
    _tree: ast.expr = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if len(self.text) > MAX_CHARACTERS:
            raise InputError(f"a formula may have at most {MAX_CHARACTERS} characters")
        try:
            tree = ast.parse(self.text.strip().replace("^", "**"), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"{self.text!r} is not a formula such as '2*sin(3*t)'") from None
        self._verify(tree, 0)
        object.__setattr__(self, "_tree", tree)

    def __call__(self, **values: ArrayLike) -> Array:
        """Return the value for these values of the variables. It is NaN where it is undefined."""
        return self.jet("", **values)[0]

    def jet(self, variable: str, /, **values: ArrayLike) -> Jet:
        """Evaluate the formula and its first two derivatives.

        Args:
            variable: The variable to differentiate by. With "", both derivatives are zero.
            **values: The value of each variable, as a number or an array.

        Returns:
            Three arrays: the value, the first derivative and the second derivative.

        Example:
            >>> [float(value) for value in Formula("t^3").jet("t", t=2)]
            [8.0, 12.0, 12.0]
        """
        jets = {name: _constant(value) for name, value in {**_CONSTANTS, **values}.items()}
        if variable:
            jets[variable] = (jets[variable][0], np.ones(()), np.zeros(()))
        zeros = np.zeros(np.broadcast_shapes(*(np.shape(value) for value in values.values())))
        with np.errstate(all="ignore"):
            value, first, second = _evaluate(self._tree, jets)
        return value + zeros, first + zeros, second + zeros

    def uses(self, variable: str) -> bool:
        """Find out whether the formula contains a variable.

        Args:
            variable: The name of the variable.

        Returns:
            True if it occurs in the text.

        Example:
            >>> Formula("2*v", ("t", "v")).uses("t")
            False
        """
        return any(getattr(node, "id", None) == variable for node in ast.walk(self._tree))

    def _verify(self, node: ast.expr, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"a formula may nest at most {MAX_DEPTH} operations")
        children: list[ast.expr] = []
        match node:
            case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
                pass
            case ast.Name(id=name) if name in self.variables or name in _CONSTANTS:
                pass
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                children = [operand]
            case ast.BinOp(op=operator) if isinstance(operator, _OPERATORS):
                children = [node.left, node.right]
            case ast.Call(func=ast.Name(id=name), args=[_], keywords=[]) if name in _UNARY:
                children = node.args
            case ast.Call(func=ast.Name(id=name), args=[_, _], keywords=[]) if name in _BINARY:
                children = node.args
            case _:
                part = ast.get_source_segment(self.text.strip().replace("^", "**"), node)
                raise InputError(
                    f"the formula {self.text!r} cannot use {part!r}; it may use numbers with a "
                    f"decimal point, + - * / ^, {', '.join((*self.variables, *_CONSTANTS))} "
                    f"and the functions {', '.join((*_UNARY, *_BINARY))}"
                )
        for child in children:
            self._verify(child, depth + 1)


def _constant(value: ArrayLike) -> Jet:
    return np.asarray(value, dtype=float), np.zeros(()), np.zeros(())


def _times(slope: Array, rate: Array) -> Array:
    """A product in which a zero factor wins over an infinite one, as in sqrt(0) or t^1."""
    return np.where((slope == 0) | (rate == 0), 0.0, slope * rate)


def _compose(outer: Jet, inner: Jet) -> Jet:
    second = _times(outer[2], inner[1] ** 2) + _times(outer[1], inner[2])
    return outer[0], _times(outer[1], inner[1]), second


def _multiply(a: Jet, b: Jet) -> Jet:
    return a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]


def _power(base: Jet, exponent: Jet) -> Jet:
    x, n = base[0], exponent[0]
    if exponent[1].any() or exponent[2].any():
        logarithm = _multiply(_compose(_UNARY["log"](x), base), exponent)
        return _compose(_UNARY["exp"](logarithm[0]), logarithm)
    return _compose((x**n, _times(n, x ** (n - 1)), _times(n * (n - 1), x ** (n - 2))), base)


def _operate(operator: ast.operator, a: Jet, b: Jet) -> Jet:
    match operator:
        case ast.Add():
            return a[0] + b[0], a[1] + b[1], a[2] + b[2]
        case ast.Sub():
            return a[0] - b[0], a[1] - b[1], a[2] - b[2]
        case ast.Mult():
            return _multiply(a, b)
        case ast.Div():
            return _multiply(a, _power(b, _constant(-1)))
    return _power(a, b)


def _evaluate(node: ast.expr, jets: Mapping[str, Jet]) -> Jet:
    match node:
        case ast.Constant(value=int() | float() as number):
            return _constant(float(number))
        case ast.Name(id=name):
            return jets[name]
        case ast.UnaryOp(op=operator, operand=operand):
            sign = -1.0 if isinstance(operator, ast.USub) else 1.0
            return _multiply(_constant(sign), _evaluate(operand, jets))
        case ast.BinOp():
            return _operate(node.op, _evaluate(node.left, jets), _evaluate(node.right, jets))
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            inner = _evaluate(argument, jets)
            return _compose(_UNARY[name](inner[0]), inner)
        case ast.Call(func=ast.Name(id=name), args=[left, right]):
            a, b = _evaluate(left, jets), _evaluate(right, jets)
            keep = _BINARY[name](a[0], b[0])
            value, first, second = (np.where(keep, x, y) for x, y in zip(a, b, strict=True))
            return value, first, second
    raise AssertionError(ast.dump(node))
