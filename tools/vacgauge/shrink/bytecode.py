"""Takes out of a compiled module what MicroPython never reads, and respells its names."""

from collections.abc import Callable, Container

from vacgauge.program import mpy
from vacgauge.shrink.symbols import MARK, plain

MIXED = "app"  # the title of a module that has code from several
_NAMELESS = "*"
# How a class sets its __module__ and __qualname__.
_CLASS_OPENING = [mpy.LOAD_NAME, mpy.STORE_NAME, mpy.LOAD_STRING, mpy.STORE_NAME]
# These name a built-in, or a member of a module of MicroPython's, unless they name a symbol.
_SYMBOL_OR_FOREIGN = (mpy.LOAD_GLOBAL, mpy.IMPORT_FROM)


def name_for(module: mpy.Module, title: str, guests: dict[str, str], shown: Container[str]) -> None:
    """Name its functions, and its classes but those `shown`, for the module that they are from.

    `guests` has the title for each function that was copied in from another.
    """
    origins = {child: guests.get(str(child.name), title) for child in module.body.children}
    module.title = title if set(origins.values()) <= {title} else MIXED
    for function in module.body.and_descendants():
        code = function.code
        if [s.opcode for s in code[:4]] == _CLASS_OPENING and code[2].name == function.name:
            del code[:4]
        function.name = origins.get(function, title)
        origins = dict.fromkeys(function.children, str(function.name)) | origins
    classes = {
        s.name for s in module.body.code if s.opcode == mpy.STORE_NAME and MARK in str(s.name)
    }
    for step in module.body.code:
        if step.opcode == mpy.LOAD_STRING and step.name in classes:
            step.name = plain(str(step.name)) if plain(str(step.name)) in shown else title


def trim(module: mpy.Module, keywords: Container[str]) -> None:
    for function in module.body.and_descendants():
        function.parameters = [
            name if isinstance(name, int) or name in keywords else _NAMELESS
            for name in function.parameters
        ]
        code = function.code
        for at in reversed([at for at, step in enumerate(code) if step.opcode == mpy.IMPORT]):
            if code[at - 1].opcode == mpy.BUILD_TUPLE:  # the members wanted: any true value serves
                count = mpy.Reader(code[at - 1].operand).number()
                code[at - 1 - count : at] = [mpy.Instruction(mpy.LOAD_TRUE)]


def identifiers(module: mpy.Module) -> set[str]:
    """The globals and attributes that it mentions."""
    return {str(step.name) for step in module.instructions() if _is_identifier(step)}


def texts(module: mpy.Module) -> set[str]:
    """Its short strings, which are names too."""
    steps = (step for step in module.instructions() if step.opcode == mpy.LOAD_STRING)
    return {step.name for step in steps if isinstance(step.name, str)}


def long_texts(module: mpy.Module) -> list[str]:
    """Its other strings, those in tuples included."""
    constants = dict.fromkeys(step.constant for step in module.instructions() if step.constant)
    return [text for constant in constants for text in mpy.texts_in(constant)]


def respell(module: mpy.Module, spell: Callable[[str], str], keys: dict[str, str]) -> None:
    """`keys` has the name under which each module is imported."""
    for step in module.instructions():
        if _is_identifier(step):
            step.name = spell(str(step.name))
        elif step.opcode == mpy.IMPORT and isinstance(step.name, str):
            step.name = keys.get(step.name, step.name)


def sort_texts(module: mpy.Module, lasting: Container[str]) -> None:
    """Make names of the `lasting` strings, and of the others objects, which leave with it."""
    for step in module.instructions():
        name = step.name if step.opcode == mpy.LOAD_STRING else None
        if isinstance(name, str) and name not in lasting and len(name) > 1:
            step.opcode, step.name, step.constant = mpy.LOAD_CONSTANT, None, mpy.text_constant(name)
        for text in mpy.texts_in(step.constant) if step.constant else ():
            if text in lasting and step.constant == mpy.text_constant(text):
                step.opcode, step.name, step.constant = mpy.LOAD_STRING, text, None


def _is_identifier(step: mpy.Instruction) -> bool:
    if not isinstance(step.name, str) or step.opcode in (mpy.LOAD_STRING, mpy.IMPORT):
        return False
    return step.opcode not in _SYMBOL_OR_FOREIGN or MARK in step.name
