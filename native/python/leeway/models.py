"""Models from the symbols of SymPy and CasADi. Neither is imported until it is used."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any

from .errors import InputError
from .formulas import Formula, Writer, number

Model = dict[str, Any]
"""An entry of a scenario's `models`."""

FUNCTIONS = {
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sec", "csc", "cot"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "exp", "expm1", "log", "log1p", "log10"),
    *("sqrt", "abs", "fabs", "min", "fmin", "max", "fmax", "hypot"),
}


def unsupported(what: str) -> InputError:
    cure = (
        "The proof needs functions without a jump. Use tanh for a sign, min and max for a "
        "saturation, and a symbol that `definitions` gives as leeway.spline(…) for a table."
    )
    return InputError("equations", f"{what} cannot be used", cure)


def unknown(symbol: object) -> InputError:
    cure = "List it among the states or inputs, or give its value in `params`."
    return InputError("equations", f"{symbol} is not declared", cure)


def assembled(
    writer: Writer,
    declared: tuple[list[str], list[str], dict[str, Any]],
    equations: Sequence[Formula],
    name_of: Callable[[Any], str],
    fields: dict[str, Any],
) -> Model:
    states, inputs, params = declared
    if len(equations) != len(states):
        message = f"there are {len(equations)} for {len(states)} states"
        raise InputError("equations", message, "Give one for each state, in their order.")
    model = {
        "states": states,
        "inputs": inputs,
        "params": params,
        "equations": {state: it.text for state, it in zip(states, equations, strict=True)},
        **fields,
        "definitions": {**fields.get("definitions", {}), **writer.definitions},
    }
    if "position" in fields:
        model["position"] = [name_of(it) for it in fields["position"]]
    if fields.get("heading") is not None:
        model["heading"] = name_of(fields["heading"])
    return {key: value for key, value in model.items() if value != {}}


def model_from_sympy(
    states: Any, inputs: Any, equations: Any, params: Mapping[Any, Any] | None = None, **fields: Any
) -> Model:
    """Makes an entry for a scenario's `models` from equations in SymPy.

    There is one equation for each state, in a list, a matrix or a mapping. States and inputs are
    symbols, or functions of time such as `dynamicsymbols`. `params` maps symbols to values or
    ranges. A symbol named `t` is the time. Other `fields`, such as `position`, are a model's own.
    """
    sympy = import_module("sympy")
    given, params = fields.get("definitions", {}), params or {}
    writer, known = Writer(given), dict[Any, Formula]()

    def declare(symbol: Any) -> str:
        if not hasattr(symbol, "name"):
            cure = "Give symbols, or functions of time."
            raise InputError("states", f"{symbol!r} cannot be a state, input or parameter", cure)
        known[symbol] = Formula(writer.name(symbol.name))
        return known[symbol].text

    def listed(symbols: Any) -> list[Any]:
        return (
            [symbols] if isinstance(symbols, sympy.Expr) and not symbols.is_Matrix else [*symbols]
        )

    def value(it: Any) -> Any:
        return [float(end) for end in it] if isinstance(it, list | tuple) else float(it)

    def write(part: Any) -> Formula:
        if part in known:
            return known[part]
        if part.is_number and part.is_extended_real:
            return number(float(part))
        if part.is_Symbol and part.name in {"t", *given}:
            return Formula(part.name)
        if part.is_Symbol or isinstance(part, sympy.core.function.AppliedUndef):
            raise unknown(part)
        if part.is_Add or part.is_Mul:
            return writer.chain("+" if part.is_Add else "*", [write(it) for it in part.args])
        if part.is_Pow:
            return writer.binary(write(part.base), "^", write(part.exp))
        function = type(part).__name__.lower()
        if function not in FUNCTIONS:
            raise unsupported(type(part).__name__)
        first, *others = map(write, part.args)
        for other in others:
            first = writer.call(function, first, other)
        return first if others else writer.call(function, first)

    states, inputs = listed(states), listed(inputs)
    if isinstance(equations, Mapping):
        equations = [equations[state] for state in states if state in equations]
    declared = (
        [declare(it) for it in states],
        [declare(it) for it in inputs],
        {declare(symbol): value(it) for symbol, it in params.items()},
    )
    # With plain symbols in their place, functions of time are not taken for shared parts.
    plain = {symbol: sympy.Dummy() for symbol in known}
    known.update({dummy: known[symbol] for symbol, dummy in plain.items()})
    whole = [sympy.sympify(it, strict=True).xreplace(plain) for it in listed(equations)]
    shared, rest = sympy.cse(whole, symbols=sympy.numbered_symbols(cls=sympy.Dummy), order="none")
    for symbol, part in shared:
        known[symbol] = writer.define(write(part))
    written = [write(it) for it in rest]
    return assembled(
        writer, declared, written, lambda it: known[it].text if it in known else str(it), fields
    )


def model_from_casadi(
    states: Any, inputs: Any, equations: Any, params: Mapping[Any, Any] | None = None, **fields: Any
) -> Model:
    """Makes an entry for a scenario's `models` from equations in CasADi, as SX or MX.

    The arguments are as for `model_from_sympy`. The entries of a vector `x` are named `x_0`, `x_1`
    and so on. The equations may also be a `Function` of the states, the inputs and any parameters,
    each of which is then given by its name.
    """
    casadi = import_module("casadi")
    given, params = fields.get("definitions", {}), params or {}

    def column(parts: Any) -> Any:
        parts = parts if isinstance(parts, list | tuple) else [parts]
        return casadi.vertcat(*(casadi.SX.sym(it) if isinstance(it, str) else it for it in parts))

    def names(symbols: Any) -> list[str]:
        if isinstance(symbols, casadi.SX):
            return [symbols[k].name() for k in range(symbols.numel())]
        sizes = [(it.name(), it.numel()) for it in symbols.primitives()]
        return [name + f"_{k}" * (size > 1) for name, size in sizes for k in range(size)]

    states, inputs = column(states), column(inputs)
    if not all(hasattr(it, "is_valid_input") and it.is_valid_input() for it in (states, inputs)):
        raise InputError("states", "states and inputs must be symbols", "Make them with SX.sym.")
    values: dict[str, Any] = {}
    for key, value in params.items():
        entries = [key] if isinstance(key, str) else names(key)
        values |= zip(entries, value if len(entries) > 1 else [value], strict=True)
    if isinstance(equations, casadi.Function):
        arguments = [states, inputs, casadi.vertcat(*map(type(states).sym, values))]
        sizes = [equations.numel_in(k) for k in range(equations.n_in())]
        if sizes != [it.numel() for it in arguments if it.numel()]:
            cure = (
                "Give a function of the states, the inputs and any `params`, and name each entry."
            )
            raise InputError("equations", f"the function takes vectors of sizes {sizes}", cure)
        equations = equations.call(arguments[: len(sizes)])[0]
    equations = casadi.densify(casadi.vec(type(states)(column(equations))))
    variables = casadi.vertcat(states, inputs)
    others = [it for it in casadi.symvar(equations) if not casadi.depends_on(variables, it)]

    writer = Writer(given)
    declared = (
        [writer.name(it) for it in names(states)],
        [writer.name(it) for it in names(inputs)],
        {writer.name(name): value for name, value in values.items()},
    )
    renamed = dict(
        zip([*names(variables), *values], [it for part in declared for it in part], strict=True)
    )
    meanings = {name: name for name in ["t", *given]} | {name: renamed[name] for name in values}
    for name in (name for it in others for name in names(it) if name not in meanings):
        raise unknown(name)
    slots = [declared[0] + declared[1], *([meanings[name] for name in names(it)] for it in others)]
    try:
        function = casadi.Function("model", [variables, *others], [equations]).expand()
    except RuntimeError as error:
        raise unsupported("what CasADi cannot expand into SX") from error

    def name_of(it: Any) -> str:
        if isinstance(it, str):
            return renamed.get(it, it)
        index = casadi.jacobian_sparsity(it, variables).get_col()
        return slots[0][index[0]] if len(index) == 1 else str(it)

    return assembled(writer, declared, instructions(function, slots, writer), name_of, fields)


def instructions(function: Any, slots: list[list[str]], writer: Writer) -> list[Formula]:
    """The outputs of an SX `function`, whose arguments have the names in `slots`."""
    casadi = import_module("casadi")
    codes = {code: key[3:].lower() for key, code in vars(casadi).items() if key.startswith("OP_")}
    signs = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^", "constpow": "^"}
    unary: dict[str, Callable[[Formula], Formula]] = {
        "assign": lambda it: it,
        "neg": writer.negated,
        "sq": lambda it: writer.binary(it, "^", number(2)),
        "twice": lambda it: writer.binary(number(2), "*", it),
        "inv": lambda it: writer.binary(number(1), "/", it),
    }
    # Registers are reused, so each operand is first traced to the instruction that wrote it.
    steps, writers = [], dict[int, int]()
    for index in range(function.n_instructions()):
        operation, read = codes[function.instruction_id(index)], function.instruction_input(index)
        steps.append(
            (operation, [] if operation in {"input", "const"} else [writers[it] for it in read])
        )
        if operation != "output":
            writers |= dict.fromkeys(function.instruction_output(index), index)
    uses = Counter(operand for _, operands in steps for operand in operands)

    results, outputs = dict[int, Formula](), dict[int, Formula]()
    for index, (operation, operands) in enumerate(steps):
        arguments = [results[it] for it in operands]
        if operation == "output":
            outputs[function.instruction_output(index)[1]] = arguments[0]
            continue
        if operation == "input":
            argument, entry = function.instruction_input(index)
            result = Formula(slots[argument][entry])
        elif operation == "const":
            result = number(function.instruction_constant(index))
        elif operation in signs:
            result = writer.binary(arguments[0], signs[operation], arguments[1])
        elif operation in unary:
            result = unary[operation](arguments[0])
        elif operation in FUNCTIONS:
            result = writer.call(operation, *arguments)
        else:
            raise unsupported(f"CasADi's `{operation}`")
        results[index] = writer.define(result) if operands and uses[index] > 1 else result
    return [outputs[row] for row in sorted(outputs)]
